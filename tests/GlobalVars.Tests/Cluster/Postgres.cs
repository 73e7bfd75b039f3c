using GlobalVars.Store.Databases;

namespace GlobalVars.Tests.Cluster;

/// <summary>
/// A PostgreSQL server on loopback, run by the deployment script and started when a test first needs it.
/// </summary>
public sealed class Postgres : IAsyncLifetime, IDisposable
{
    private readonly Sandbox _box = new();
    private string? _url;

    public Postgres() => _box.Environment["STORE_PORT"] = $"{Ports.Free()}";

    public static string Script => Path.Join(Repository.Root, "deploy", "local-cluster.sh");

    public static void SkipIfMissing() =>
        Skip.IfNot(
            OperatingSystem.IsLinux()
                && (
                    Repository.OnPath("initdb") is not null
                    || (
                        Directory.Exists("/usr/lib/postgresql")
                        && Directory.GetFiles("/usr/lib/postgresql", "initdb", SearchOption.AllDirectories).Length > 0
                    )
                ),
            "PostgreSQL is not installed."
        );

    public async Task<string> NewDatabaseAsync()
    {
        SkipIfMissing();
        await StartAsync();
        var name = $"test_{Guid.NewGuid():N}";
        var server = Database.At(_url);
        await server.QueryAsync($"create database {name}");
        server.CloseConnections();
        return _url![..^"postgres".Length] + name;
    }

    public async Task StartAsync() => _url = (await RunAsync("store-up")).Out.Trim();

    /// <summary>Has the server offer TLS with the node certificate in a folder, in a moment.</summary>
    public async Task UseTlsAsync(string certificates)
    {
        var data = _box.PathOf("store/data");
        const string Install =
            "cp \"$0/node.pem\" \"$1/server.crt\"; cp \"$0/node.key\" \"$1/server.key\"; "
            + "chown --reference \"$1\" \"$1\"/server.*";
        (await _box.StartTool("sh", "-ec", Install, certificates, data).EndAsync()).Exits(0);

        var server = Database.At(_url);
        await server.QueryAsync("alter system set ssl = on");
        await server.QueryAsync("select pg_reload_conf()");
        server.CloseConnections();
    }

    public Task CrashAsync() => RunAsync("store-crash");

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _url is null ? Task.CompletedTask : CrashAsync();

    public void Dispose() => _box.Dispose();

    private async Task<Outcome> RunAsync(string verb) =>
        (await _box.StartTool(Script, verb, _box.Folder).EndAsync()).Exits(0);
}
