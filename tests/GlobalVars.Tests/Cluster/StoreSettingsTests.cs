using System.Net;
using System.Net.Sockets;
using GlobalVars.Calculus;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using Npgsql;

namespace GlobalVars.Tests.Cluster;

/// <summary>What a store's address means, and where a node listens.</summary>
public sealed class StoreSettingsTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("postgresql://me:p%40ss@db:5433/my%20db", "Host=db;Port=5433;Username=me;Password=p@ss;Database=my db")]
    [InlineData(
        "postgres://a:1,[::1]:2,c/d?target_session_attrs=read-write",
        "Host=a:1,[::1]:2,c:5432;Target Session Attributes=read-write"
    )]
    [InlineData("postgres:///d?host=/run/pg&port=7&user=u&dbname=e", "Host=/run/pg;Port=7;Username=u;Database=e")]
    [InlineData("postgres://%2Frun%2Fpg/d", "Host=/run/pg;Port=5432")]
    [InlineData("postgres://", "Host=from-variable")]
    [InlineData(
        "postgres://h?channel_binding=require&application_name=a+b",
        "Channel Binding=Require;Application Name=a+b"
    )]
    [InlineData("postgres://h?sslmode=require", "SSL Mode=Require")]
    [InlineData("postgres://h?sslmode=require&sslrootcert=ca.pem", "SSL Mode=VerifyCA;Root Certificate=ca.pem")]
    [InlineData("postgres://h?sslrootcert=system", "SSL Mode=VerifyFull")]
    [InlineData(
        "postgres://h?sslcert=c&sslkey=k&connect_timeout=9&keepalives=1",
        "SSL Certificate=c;SSL Key=k;Timeout=9;TCP Keepalive=True"
    )]
    [InlineData(
        "postgres://h?hostaddr=10.0.0.1&user=a@b&Command Timeout=3",
        "Host=10.0.0.1;Username=a@b;Command Timeout=3"
    )]
    public void A_URL_means_what_it_means_to_libpq(string url, string expected)
    {
        var environment = new Dictionary<string, string> { ["PGHOST"] = "from-variable", ["HOME"] = _box.Folder };
        var settings = PostgresSettings.From(new PostgresUrl(url), environment.GetValueOrDefault);

        var wanted = new NpgsqlConnectionStringBuilder(expected);
        Assert.All(wanted.Keys, key => Assert.Equal(wanted[key], settings[key]));
    }

    [Theory]
    [InlineData("postgres://me:hunter2@h/d?sslcrl=x", "'sslcrl' is unknown or not supported")]
    [InlineData("postgres://h/d?password=hunter2&sslmode=sure", "'sslmode' has a wrong value")]
    [InlineData("postgres://me:hunter2@h:99999/d", "'port' has a wrong value")]
    [InlineData("postgres://me:12/hunter2@h/d", "percent-encoded")]
    [InlineData("postgres://me:hunter2?x@h/d", "percent-encoded")]
    [InlineData("mysql://me:hunter2@h/d", "postgres://USER")]
    public async Task A_wrong_URL_is_refused_by_name_and_without_its_password(string url, string message)
    {
        var refused = (await _box.RunAsync("jobs", "--store", url)).Exits(2).Says(message);
        Assert.DoesNotContain("hunter2", refused.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("postgres://h", "PGGSSENCMODE=require", "GSS Encryption Mode=Require")]
    [InlineData("postgres://h", "PGSSLROOTCERT=system", "SSL Mode=VerifyFull")]
    [InlineData("postgres://%2Frun%2Fpg", "PGSSLMODE=require", "SSL Mode=Disable")]
    [InlineData("postgres://", "PGSERVICE=jobs", "Host=db;Port=7;Database=gvc")]
    [InlineData("postgres:///other?service=jobs", "PGPORT=8", "Host=db;Port=7;Database=other")]
    public void So_does_a_variable(string url, string variable, string expected)
    {
        var settings = SettingsOf(url, variable);

        var wanted = new NpgsqlConnectionStringBuilder(expected);
        Assert.All(wanted.Keys, key => Assert.Equal(wanted[key], settings[key]));
    }

    [SkippableTheory]
    [InlineData("postgres://h?sslmode=verify-ca", "PGAPPNAME=a", "needs an authority")]
    [InlineData("postgres://h", "PGSSLMODE=verify-full", "needs an authority")]
    [InlineData("postgres://h?sslmode=require", "PGSSLROOTCERT=system", "needs sslmode=verify-full")]
    [InlineData("postgres://h?sslmode=verify-ca", "PGSSLROOTCERT=ca.pem", "root.crl may revoke")]
    [InlineData("postgres://h", "PGSSLCRL=list", "PGSSLCRL is unknown or not supported")]
    [InlineData("postgres://%2Frun%2Fpg", "PGGSSENCMODE=require", "not possible over a socket")]
    [InlineData("postgres://h", "PGSERVICE=none", "the service 'none' is in neither")]
    public void Where_libpq_would_refuse_or_check_more_the_setting_is_named(string url, string variable, string message)
    {
        Skip.If(OperatingSystem.IsWindows());
        Directory.CreateDirectory(_box.PathOf(".postgresql"));
        _box.Write(".postgresql/root.crl", "");

        var refusal = Assert.Throws<ModelException>(() => SettingsOf(url, variable));

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_port_that_is_taken_is_named()
    {
        using var taken = new TcpListener(IPAddress.Loopback, Ports.Free());
        taken.Start();

        var outcome = await _box.RunAsync("worker", "--listen", $"{taken.LocalEndpoint}");

        outcome.Exits(2).Says($"cannot listen on {taken.LocalEndpoint}");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_store_on_a_shared_file_system_has_no_write_ahead_log()
    {
        async Task<object> ModeAsync(string name, bool isShared)
        {
            await using var store = new EventStore(new SqliteDatabase(_box.PathOf(name), _ => isShared));
            await store.RaiseFlagAsync($"flag/{isShared}");
            return (await store.QueryAsync("pragma journal_mode"))[0][0];
        }

        Assert.Equal("delete", await ModeAsync("new.db", isShared: true));
        Assert.Equal("wal", await ModeAsync("old.db", isShared: false));
        Assert.Equal("delete", await ModeAsync("old.db", isShared: true));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_store_is_where_its_link_leads()
    {
        var shared = Directory.CreateDirectory(_box.PathOf("shared")).FullName;
        File.CreateSymbolicLink(_box.PathOf("link.db"), Path.Join(shared, "jobs.db"));

        await using var store = new EventStore(new SqliteDatabase(_box.PathOf("link.db"), folder => folder == shared));
        await store.RaiseFlagAsync("flag/linked");
        Assert.Equal("delete", (await store.QueryAsync("pragma journal_mode"))[0][0]);
    }

    [Theory]
    [InlineData("127.0.0.1:7401", "127.0.0.1:7401")]
    [InlineData("127.0.0.1:7401 localhost:7401", "localhost:7401")]
    [InlineData("127.0.0.1:7402 10.0.0.5:7401", "localhost:7401")]
    public void A_seed_is_asked_under_the_address_that_it_goes_by(string known, string expected) =>
        Assert.Equal(expected, ListenAddresses.AsKnown(new("localhost", 7401), [.. known.Split(' ')]).ToString());

    [Fact]
    public async Task Calls_wait_at_the_gate_and_fail_together_if_the_store_does_not_answer()
    {
        var gate = new ConnectionGate(2);
        var answer = new TaskCompletionSource<int>();
        var started = 0;
        Task<int> CallAsync() =>
            gate.RunAsync(() =>
            {
                Interlocked.Increment(ref started);
                return answer.Task;
            });

        var calls = Enumerable.Range(0, 50).Select(_ => CallAsync()).ToList();
        answer.SetException(new StoreException("no answer", new TimeoutException()));
        foreach (var call in calls)
            await Assert.ThrowsAsync<StoreException>(() => call);

        Assert.Equal(2, started);
        Assert.Equal(7, await gate.RunAsync(() => Task.FromResult(7)));
    }

    [Theory]
    [InlineData("10.0.0.5 172.17.0.1", "10.0.0.5")]
    [InlineData("127.0.1.1 10.0.0.5 172.17.0.1", "10.0.0.5")]
    [InlineData("10.0.0.9 10.0.0.5", "10.0.0.5")]
    [InlineData("127.0.0.2 127.0.0.3", "127.0.0.2")]
    [InlineData("10.0.0.8 10.0.0.9", null)]
    public void Of_a_names_addresses_a_node_takes_the_first_that_others_can_reach(string resolved, string? expected)
    {
        IPAddress[] interfaces = [IPAddress.Parse("172.17.0.1"), IPAddress.Parse("10.0.0.5")];
        Assert.Equal(
            expected,
            ListenAddresses.Choose(resolved.Split(' ').Select(IPAddress.Parse), interfaces)?.ToString()
        );
    }

    private NpgsqlConnectionStringBuilder SettingsOf(string url, string variable)
    {
        var environment = new Dictionary<string, string>
        {
            ["HOME"] = _box.Folder,
            ["PGSERVICEFILE"] = _box.Write("services", "[x]\nhost=x\n[jobs]\n# ours\nhost=db\nport=7\ndbname=gvc\n"),
            [variable.Split('=')[0]] = variable.Split('=')[1],
        };
        return PostgresSettings.From(new PostgresUrl(url), environment.GetValueOrDefault);
    }
}
