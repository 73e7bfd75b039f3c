using System.Data.Common;
using System.Globalization;
using System.Net.Sockets;

namespace GlobalVars.Store.Databases;

/// <summary>
/// Held until it is disposed or its process dies. It only keeps runners out of each other's way: if two do meet, epochs
/// keep the job safe.
/// </summary>
internal interface IStoreLock : IAsyncDisposable
{
    /// <summary>Call it every second or so. False once another holds the lock.</summary>
    Task<bool> RenewAsync();
}

/// <summary>What differs between the kinds of database, and the little SQL that the journal has no call for.</summary>
internal abstract class Database
{
    /// <summary>
    /// How many calls of each kind may be under way. Together they are as many as the pool has connections.
    /// </summary>
    public const int MostWrites = 3,
        MostReads = 3,
        MostQueries = 2;

    private readonly ConnectionGate _queries = new(MostQueries);

    /// <summary>Fit to print: it has no password.</summary>
    public abstract string Name { get; }

    public abstract string ConnectionString { get; }

    /// <summary>The journal's name for this kind of database.</summary>
    public abstract string Provider { get; }

    /// <summary>The journal's settings for this kind of database.</summary>
    public abstract string JournalConfig { get; }

    /// <summary>False if opening the store would create it.</summary>
    public virtual bool MayExist => true;

    /// <summary>Whether its disk is so full that a large deletion may find no room for its log.</summary>
    public virtual bool IsCramped => false;

    /// <summary>A condition that holds if <c>persistence_id</c> starts with the first parameter.</summary>
    public abstract string HasPrefix { get; }

    /// <summary>Counts the tables named by the first parameter.</summary>
    public abstract string CountTables { get; }

    /// <param name="address">A <c>postgres://</c> URL, the path of an SQLite file, or null for the user's own.</param>
    public static Database At(string? address) =>
        address is not null && address.Contains("://", StringComparison.Ordinal)
            ? new PostgresDatabase(address)
            : new SqliteDatabase(address, FileSystems.MayBeShared);

    /// <summary>A number from a row. The two databases give one column different types.</summary>
    public static int ToInt(object value) => Convert.ToInt32(value, CultureInfo.InvariantCulture);

    public abstract Task<IStoreLock?> TryLockAsync(string name);

    public abstract Task<bool> IsLockedAsync(string name);

    /// <summary>Nobody will need this lock again.</summary>
    public virtual void RetireLock(string name) { }

    /// <summary>Called before a store is opened, since on a full disk even reading may need some room.</summary>
    public virtual void MakeRoomToOpen() { }

    /// <summary>Keeps room aside, so that jobs can be deleted even if this many more bytes fill the disk.</summary>
    public virtual void KeepRoom(int bytesToWrite) { }

    /// <summary>Gives up the room that <see cref="KeepRoom"/> has kept, if it is needed.</summary>
    public virtual void MakeRoomToDelete() { }

    /// <summary>Called each time a store of a known format is opened.</summary>
    public virtual Task AdaptAsync() => Task.CompletedTask;

    /// <summary>Called once, before the tables are made.</summary>
    public virtual Task PrepareAsync() => Task.CompletedTask;

    /// <summary>Gives the room of deleted rows back.</summary>
    public virtual Task ShrinkAsync() => Task.CompletedTask;

    public abstract void CloseConnections();

    /// <summary>Runs statements whose parameters are named @p0, @p1 and so on, and returns all their rows.</summary>
    public Task<List<object[]>> QueryAsync(string sql, params object[] parameters) =>
        _queries.RunAsync(() => GuardAsync(() => RunAsync(sql, parameters)));

    public virtual StoreException Failure(Exception cause) =>
        new($"the store {Name} cannot be used: {cause.GetBaseException().Message}", cause);

    /// <summary>A connection that is not open yet.</summary>
    public abstract DbConnection Connect();

    /// <summary>
    /// Turns every way in which the work can fail for reasons outside into a <see cref="StoreException"/>.
    /// </summary>
    protected async Task<T> GuardAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (Exception e)
            when (e is DbException or IOException or UnauthorizedAccessException or TimeoutException or SocketException)
        {
            throw Failure(e);
        }
    }

    private static DbCommand NewCommand(DbConnection connection, string sql, object[] parameters)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (i, value) in parameters.Index())
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{i}";
            parameter.Value = value;
            command.Parameters.Add(parameter);
        }

        return command;
    }

    private async Task<List<object[]>> RunAsync(string sql, object[] parameters)
    {
        await using var connection = Connect();
        await connection.OpenAsync();
        await using var command = NewCommand(connection, sql, parameters);
        await using var reader = await command.ExecuteReaderAsync();
        return await ReadRowsAsync(reader);
    }

    private static async Task<List<object[]>> ReadRowsAsync(DbDataReader reader)
    {
        var rows = new List<object[]>();
        do
        {
            while (await reader.ReadAsync())
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
        } while (await reader.NextResultAsync());

        return rows;
    }
}
