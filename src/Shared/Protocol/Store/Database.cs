using System.Data.Common;

namespace GlobalVars.Protocol.Store;

/// <summary>The store cannot be reached, read or written. The message holds no secret.</summary>
internal sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>A stream lacks a chunk, or one fails its checksum.</summary>
internal sealed class DamageException(string stream) : Exception($"the stored data '{stream}' is damaged");

/// <summary>Held until it is disposed or its process dies. It keeps runners out of each other's way; epochs keep them safe.</summary>
internal interface IStoreLock : IAsyncDisposable
{
    /// <summary>Call it every second or so. False once another holds the lock.</summary>
    Task<bool> RenewAsync();
}

/// <summary>What differs between the kinds of database, and the little SQL that the journal has no call for.</summary>
internal abstract class Database
{
    /// <summary>Fit to print: it has no password.</summary>
    public abstract string Name { get; }

    public abstract string ConnectionString { get; }

    /// <summary>The journal's settings for this kind of database.</summary>
    public abstract string JournalConfig { get; }

    /// <summary>False if opening the store would create it.</summary>
    public virtual bool MayExist => true;

    /// <summary>A condition that holds if <c>persistence_id</c> starts with the first parameter.</summary>
    public abstract string HasPrefix { get; }

    /// <summary>Counts the tables named by the first parameter.</summary>
    public abstract string CountTables { get; }

    /// <param name="address">A <c>postgres://</c> URL, the path of an SQLite file, or null for the user's own.</param>
    public static Database At(string? address) =>
        address is not null && address.Contains("://", StringComparison.Ordinal)
            ? new PostgresDatabase(address)
            : new SqliteDatabase(address);

    public abstract Task<IStoreLock?> TryLockAsync(string name);

    public abstract Task<bool> IsLockedAsync(string name);

    /// <summary>Nobody will need this lock again.</summary>
    public virtual void RetireLock(string name) { }

    /// <summary>Called once, before the tables are made.</summary>
    public virtual Task PrepareAsync() => Task.CompletedTask;

    /// <summary>Gives the room of deleted rows back.</summary>
    public virtual Task ShrinkAsync() => Task.CompletedTask;

    public abstract void CloseConnections();

    /// <summary>Runs a statement whose parameters are named @p0, @p1 and so on.</summary>
    public Task<List<object[]>> QueryAsync(string sql, params object[] parameters) =>
        GuardAsync(async () =>
        {
            await using var connection = Connect();
            await connection.OpenAsync();
            await using var command = connection.CreateCommand();
            command.CommandText = sql;
            foreach (var (i, value) in parameters.Index())
            {
                var parameter = command.CreateParameter();
                (parameter.ParameterName, parameter.Value) = ($"@p{i}", value);
                command.Parameters.Add(parameter);
            }
            var rows = new List<object[]>();
            await using var reader = await command.ExecuteReaderAsync();
            do
            {
                while (await reader.ReadAsync())
                    rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
            } while (await reader.NextResultAsync());
            return rows;
        });

    public virtual StoreException Failure(Exception cause) =>
        new($"the store {Name} cannot be used: {cause.GetBaseException().Message}", cause);

    protected abstract DbConnection Connect();

    protected async Task<T> GuardAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (Exception e)
            when (e
                    is DbException
                        or IOException
                        or UnauthorizedAccessException
                        or TimeoutException
                        or System.Net.Sockets.SocketException
            )
        {
            throw Failure(e);
        }
    }
}
