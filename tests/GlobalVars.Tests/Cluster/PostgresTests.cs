using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;

namespace GlobalVars.Tests.Cluster;

/// <summary>Real servers: a pool in front of PostgreSQL, its TLS, and its connections.</summary>
[Trait("Speed", "Slow")]
public sealed class PostgresTests(Postgres postgres) : IClassFixture<Postgres>, IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_job_is_stored_and_resumed_through_PgBouncer()
    {
        var pgbouncer = Repository.OnPath("pgbouncer") ?? "/usr/sbin/pgbouncer";
        Skip.IfNot(File.Exists(pgbouncer), "PgBouncer is not installed.");
        var direct = new Uri(await postgres.NewDatabaseAsync());
        var port = Ports.Free();
        var users = _box.Write("users.txt", $"\"gvc\" \"{direct.UserInfo.Split(':')[1]}\"\n");
        _box.Write(
            "pgbouncer.ini",
            $"""
            [databases]
            * = host=127.0.0.1 port={direct.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            pool_mode = session
            auth_type = scram-sha-256
            auth_file = {users}
            """
        );

        // It refuses to run as root.
        string[] user = Environment.IsPrivilegedProcess ? ["-u", "postgres"] : [];
        (await _box.StartTool("chmod", "a+x", _box.Folder).EndAsync()).Exits(0);
        await _box.StartTool(pgbouncer, [.. user, "pgbouncer.ini"]).SaysAsync("process up");

        var url = new UriBuilder(direct) { Port = port }.ToString();
        await StopAndResumeAsync(url);

        var database = Database.At(url);
        Assert.Equal("20s", (await database.QueryAsync("show idle_in_transaction_session_timeout"))[0][0]);
        database.CloseConnections();
    }

    // With a pool of 8, a read that waited there for as much as a second would fail.
    [SkippableFact]
    public async Task Many_shards_restore_at_once_without_waiting_for_the_pool()
    {
        var url = await postgres.NewDatabaseAsync() + "?connect_timeout=1&target_session_attrs=read-write";
        await using var store = new EventStore(Database.At(url.Split('?')[0]));
        await store.RaiseFlagAsync("flag");

        await using var impatient = new EventStore(Database.At(url));
        await Wait.UntilAsync(() => TryOpenAsync(impatient), () => "a first connection");
        var locking = store.QueryAsync("begin; lock table gvc_journal; select pg_sleep(2.5); commit");
        await Wait.UntilAsync(
            async () =>
                locking.IsCompleted
                || (await store.QueryAsync("select 1 from pg_locks where mode = 'AccessExclusiveLock'")).Count > 0,
            () => "the lock"
        );

        var reads = await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => impatient.ReadAsync("flag")));
        Assert.All(reads, rows => Assert.Single(rows));
        await locking;
    }

    [SkippableFact]
    public async Task A_server_is_verified_as_soon_as_there_is_an_authority()
    {
        var url = await postgres.NewDatabaseAsync();
        await SecurityTests.UseCertificatesAsync(_box, "foreign", "localhost");
        await SecurityTests.UseCertificatesAsync(_box, "own", "localhost");
        await postgres.UseTlsAsync(_box.PathOf("own"));

        var trusting =
            $"{url}?sslmode=require&sslrootcert={_box.PathOf("own/ca.pem")}"
            + "&channel_binding=require&application_name=mine";
        await Wait.UntilAsync(async () => (await _box.RunAsync("jobs", "--store", trusting)).Code == 0, () => "TLS");

        (await _box.RunAsync("jobs", "--store", $"{url}?sslmode=require&sslrootcert={_box.PathOf("foreign/ca.pem")}"))
            .Exits(3)
            .Says("certificate");

        // OpenSSL takes this file for the system's authorities.
        var bySystem = $"{url.Replace("127.0.0.1", "localhost", StringComparison.Ordinal)}?sslrootcert=system";
        (await _box.Start("jobs", "--store", bySystem).EndAsync()).Exits(3).Says("certificate");
        _box.Environment["SSL_CERT_FILE"] = _box.PathOf("own/ca.pem");
        (await _box.Start("jobs", "--store", bySystem).EndAsync()).Exits(0);
        var byOther = $"{url}?sslmode=verify-ca&sslrootcert={_box.PathOf("foreign/ca.pem")}";
        (await _box.Start("jobs", "--store", byOther).EndAsync()).Exits(3).Says("certificate");

        (await _box.Start("jobs", "--store", $"{url}?gssencmode=require").EndAsync()).Exits(3).Says("GSS");
        (await _box.RunAsync("jobs", "--store", $"{url}?target_session_attrs=standby")).Exits(3).Says("cannot be used");
    }

    [SkippableFact]
    public async Task Monitors_get_an_answer_while_the_store_hangs()
    {
        var url = await postgres.NewDatabaseAsync();
        using var server = await Http.Server.StartAsync("--store", url);
        Assert.Equal("ok\n", await server.Http.GetStringAsync(new Uri("/healthz", UriKind.Relative)));

        await using var holder = Database.At(url).Connect();
        await holder.OpenAsync();
        await using var locking = holder.CreateCommand();
        locking.CommandText = "set idle_in_transaction_session_timeout = 0; begin; lock table gvc_journal";
        await locking.ExecuteNonQueryAsync();

        Assert.Contains(
            "gvc_",
            await server.Http.GetStringAsync(new Uri("/metrics", UriKind.Relative)),
            StringComparison.Ordinal
        );
    }

    private static async Task<bool> TryOpenAsync(EventStore store)
    {
        try
        {
            // The connections that the reads will use are made now, since making one may take long too.
            await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => store.ReadAsync("flag")));
            return true;
        }
        catch (StoreException)
        {
            return false;
        }
    }

    private async Task StopAndResumeAsync(string url)
    {
        _box.Environment["GVC_STORE"] = url;
        string[] explore = ["explore", Repository.Example("philosophers"), "--job", "j"];
        var saved = (await _box.JsonAsync([.. explore, "--max-states", "50"])).Exits(3)["states"];

        var result = (await _box.JsonAsync("resume", "j", "--max-states", "999")).Exits(0);
        Assert.Equal((243, saved), (result["states"], result["resumedFromStates"]));
    }
}
