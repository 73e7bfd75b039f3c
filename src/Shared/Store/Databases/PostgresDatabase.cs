using System.Data.Common;
using System.IO.Hashing;
using System.Text;
using GlobalVars.Calculus;
using Npgsql;

namespace GlobalVars.Store.Databases;

/// <summary>A store in PostgreSQL 14 or later. Its locks are advisory locks, each on a session of its own.</summary>
internal sealed class PostgresDatabase : Database
{
    // The server shows a 64-bit key as two halves.
    private const string FindLock = """
        select 1 from pg_locks
        where locktype = 'advisory' and granted
          and (classid::int8 << 32 | objid::int8) = @p0
          and database = (select oid from pg_database where datname = current_database())
        """;

    // A frozen process must not keep a row locked against its successor.
    private const string SetUpPooled = "set idle_in_transaction_session_timeout = 20000";

    // The server ends the session, and so frees the lock, if its holder is frozen or cut off for ten seconds.
    private const string SetUpLockSession = "set idle_session_timeout = 10000";

    private readonly Lazy<NpgsqlDataSource> _pool;
    private readonly Lazy<NpgsqlDataSource> _lockSessions;

    /// <exception cref="ModelException">The URL is wrong.</exception>
    public PostgresDatabase(string address)
    {
        var url = new PostgresUrl(address);
        Name = url.Name;
        ConnectionString = PostgresSettings.From(url, Environment.GetEnvironmentVariable).ConnectionString;

        _pool = new(() => NewSource(new(ConnectionString), SetUpPooled));
        _lockSessions = new(() =>
            NewSource(new(ConnectionString) { Pooling = false, CommandTimeout = 5 }, SetUpLockSession)
        );
    }

    public override string Name { get; }

    public override string ConnectionString { get; }

    public override string Provider => "PostgreSQL.15";

    public override string JournalConfig => $"parallelism = {MostWrites}";

    public override string HasPrefix => "starts_with(persistence_id, @p0)";

    public override string CountTables => "select count(to_regclass(@p0))";

    public override async Task<IStoreLock?> TryLockAsync(string name)
    {
        var held = new AdvisoryLock(this, Key(name));
        if (await held.RenewAsync())
            return held;
        await held.DisposeAsync();
        return null;
    }

    public override async Task<bool> IsLockedAsync(string name)
    {
        var holders = await QueryAsync(FindLock, Key(name));
        return holders.Count > 0;
    }

    public override void CloseConnections()
    {
        if (_pool.IsValueCreated)
            _pool.Value.Clear();
    }

    // After a restart of the server every pooled connection is dead.
    public override StoreException Failure(Exception cause)
    {
        CloseConnections();
        return base.Failure(cause);
    }

    public override DbConnection Connect() => _pool.Value.CreateConnection();

    /// <param name="setUp">Runs on each new connection. A pool such as PgBouncer refuses settings at start-up.</param>
    private static NpgsqlDataSource NewSource(NpgsqlConnectionStringBuilder settings, string setUp)
    {
        void SetUp(NpgsqlConnection connection)
        {
            using var command = new NpgsqlCommand(setUp, connection);
            command.ExecuteNonQuery();
        }

        async Task SetUpAsync(NpgsqlConnection connection)
        {
            await using var command = new NpgsqlCommand(setUp, connection);
            await command.ExecuteNonQueryAsync();
        }

        var builder = new NpgsqlDataSourceBuilder(settings.ConnectionString);
        builder.UsePhysicalConnectionInitializer(SetUp, SetUpAsync);

        if (settings is { RootCertificate: PostgresTls.SystemRoots, SslMode: SslMode.VerifyFull })
            VerifyBySystem(builder);

        return builder.Build();
    }

    // Npgsql would take the word for a file's name, or else look for root.crt. So its own check is taken away, which
    // it allows only in this mode. With none, .NET verifies the chain and the name by the system's authorities.
    private static void VerifyBySystem(NpgsqlDataSourceBuilder builder)
    {
        builder.ConnectionStringBuilder.RootCertificate = null;
        builder.ConnectionStringBuilder.SslMode = SslMode.Require;
        builder.UseSslClientAuthenticationOptionsCallback(tls => tls.RemoteCertificateValidationCallback = null);
    }

    // Never negative.
    private static long Key(string name) => (long)(XxHash3.HashToUInt64(Encoding.UTF8.GetBytes("gvc/" + name)) >> 1);

    private sealed class AdvisoryLock(PostgresDatabase database, long key) : IStoreLock
    {
        private NpgsqlConnection? _session;

        public Task<bool> RenewAsync() =>
            database.GuardAsync(async () => await IsSessionAliveAsync() || await AcquireAsync());

        public async ValueTask DisposeAsync()
        {
            if (_session is not null)
                await _session.DisposeAsync();
            _session = null;
        }

        private static async Task<bool> AskAsync(NpgsqlConnection session, string sql)
        {
            await using var command = new NpgsqlCommand(sql, session);
            return await command.ExecuteScalarAsync() is true;
        }

        private async Task<bool> IsSessionAliveAsync()
        {
            try
            {
                return _session is not null && await AskAsync(_session, "select true");
            }
            catch (Exception e) when (e is NpgsqlException or InvalidOperationException)
            {
                await DisposeAsync();
                return false;
            }
        }

        private async Task<bool> AcquireAsync()
        {
            _session = database._lockSessions.Value.CreateConnection();

            var isHeld = false;
            try
            {
                await _session.OpenAsync();
                isHeld = await AskAsync(_session, $"select pg_try_advisory_lock({key})");
                return isHeld;
            }
            finally
            {
                if (!isHeld)
                    await DisposeAsync();
            }
        }
    }
}
