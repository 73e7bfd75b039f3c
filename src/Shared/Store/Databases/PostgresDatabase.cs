using System.Data.Common;
using System.IO.Hashing;
using System.Text;
using Npgsql;

namespace GlobalVars.Store.Databases;

/// <summary>A store in PostgreSQL 14 or later. Its locks are advisory locks, each on a session of its own.</summary>
internal sealed class PostgresDatabase(string url) : Database
{
    // The server shows a 64-bit key as two halves.
    private const string FindLock = """
        select 1 from pg_locks
        where locktype = 'advisory' and granted
          and (classid::int8 << 32 | objid::int8) = @p0
          and database = (select oid from pg_database where datname = current_database())
        """;

    private readonly PostgresUrl _url = new(url);

    public override string Name => _url.Name;

    public override string ConnectionString => _url.Settings.ConnectionString;

    public override string JournalConfig => "provider-name = \"PostgreSQL.15\", parallelism = 3";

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
        using var connection = new NpgsqlConnection(ConnectionString);
        NpgsqlConnection.ClearPool(connection);
    }

    // After a restart of the server every pooled connection is dead.
    public override StoreException Failure(Exception cause)
    {
        CloseConnections();
        return base.Failure(cause);
    }

    protected override DbConnection Connect() => new NpgsqlConnection(ConnectionString);

    // Never negative.
    private static long Key(string name) => (long)(XxHash3.HashToUInt64(Encoding.UTF8.GetBytes("gvc/" + name)) >> 1);

    // The server ends the session, and so frees the lock, if its holder is frozen or cut off for ten seconds.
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
            var settings = new NpgsqlConnectionStringBuilder(database.ConnectionString)
            {
                Pooling = false,
                CommandTimeout = 5,
                Options = "-c idle_session_timeout=10000",
            };
            _session = new NpgsqlConnection(settings.ConnectionString);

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
