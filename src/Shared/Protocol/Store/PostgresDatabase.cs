using System.Data.Common;
using System.IO.Hashing;
using System.Text;
using GlobalVars.Calculus;
using Npgsql;

namespace GlobalVars.Protocol.Store;

/// <summary>A store in PostgreSQL 14 or later. Its locks are advisory locks, each on a session of its own.</summary>
internal sealed class PostgresDatabase : Database
{
    private readonly NpgsqlConnectionStringBuilder _settings;

    public PostgresDatabase(string url)
    {
        if (
            !Uri.TryCreate(url, UriKind.Absolute, out var uri)
            || uri.Scheme is not ("postgres" or "postgresql")
            || uri.Host.Length == 0
        )
            throw new ModelException(
                "--store takes a file's path or postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any of @ / # ? in the password percent-encoded"
            );
        var user = uri.UserInfo.Split(':', 2);
        _settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port < 0 ? 5432 : uri.Port,
            Database = uri.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(uri.AbsolutePath[1..]) : null,
            Username = user[0].Length > 0 ? Uri.UnescapeDataString(user[0]) : null,
            Password = user.Length > 1 ? Uri.UnescapeDataString(user[1]) : null,
            Timeout = 5,
            CommandTimeout = 120,
            MaxPoolSize = 8,
            ConnectionIdleLifetime = 30,
            GssEncryptionMode = GssEncryptionMode.Disable,
            // A frozen process must not keep a row locked against its successor.
            Options = "-c idle_in_transaction_session_timeout=20000",
        };
        var shown = new List<string>();
        foreach (var pair in uri.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var parts = pair.Split('=', 2);
            Set(parts[0], Uri.UnescapeDataString(parts[^1]));
            if (
                !parts[0].Contains("pass", StringComparison.OrdinalIgnoreCase)
                && parts[0].ToUpperInvariant() is not ("PWD" or "PSW")
            )
                shown.Add(pair);
        }
        Name =
            $"postgres://{(user[0].Length > 0 ? user[0] + "@" : "")}{uri.Authority}{uri.AbsolutePath}{(shown.Count > 0 ? "?" + string.Join('&', shown) : "")}";
    }

    public override string Name { get; }

    public override string ConnectionString => _settings.ConnectionString;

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

    public override async Task<bool> IsLockedAsync(string name) =>
        (
            await QueryAsync(
                "select 1 from pg_locks where locktype = 'advisory' and granted and (classid::int8 << 32 | objid::int8) = @p0 and database = (select oid from pg_database where datname = current_database())",
                Key(name)
            )
        ).Count > 0;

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

    private static long Key(string name) => (long)(XxHash3.HashToUInt64(Encoding.UTF8.GetBytes("gvc/" + name)) >> 1);

    private void Set(string key, string value)
    {
        try
        {
            _settings[
                key switch
                {
                    "sslrootcert" => "Root Certificate",
                    "sslcert" => "SSL Certificate",
                    "user" => "Username",
                    "connect_timeout" => "Timeout",
                    _ => key,
                }
            ] = key == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        catch (Exception e) when (e is ArgumentException or KeyNotFoundException)
        {
            throw new ModelException("--store: the URL has a parameter that is unknown or has a wrong value");
        }
    }

    // The server ends the session, and so frees the lock, if its holder is frozen or cut off for ten seconds.
    private sealed class AdvisoryLock(PostgresDatabase database, long key) : IStoreLock
    {
        private NpgsqlConnection? _session;

        public Task<bool> RenewAsync() =>
            database.GuardAsync(async () =>
            {
                try
                {
                    if (_session is not null)
                        return await AskAsync(_session, "select true");
                }
                catch (Exception e) when (e is NpgsqlException or InvalidOperationException)
                {
                    await DisposeAsync();
                }
                var settings = new NpgsqlConnectionStringBuilder(database.ConnectionString)
                {
                    Pooling = false,
                    CommandTimeout = 5,
                    Options = "-c idle_session_timeout=10000",
                };
                _session = new NpgsqlConnection(settings.ConnectionString);
                var held = false;
                try
                {
                    await _session.OpenAsync();
                    return held = await AskAsync(_session, $"select pg_try_advisory_lock({key})");
                }
                finally
                {
                    if (!held)
                        await DisposeAsync();
                }
            });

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
    }
}
