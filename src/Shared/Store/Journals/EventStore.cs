using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;

namespace GlobalVars.Store.Journals;

/// <summary>
/// Streams of checksummed events in a database. It is opened by its first use, and by the next if that fails.
/// </summary>
internal class EventStore(Database database) : IEventStreams, IAsyncDisposable
{
    /// <summary>Rises when an older version could no longer use the store safely.</summary>
    public const int Format = 4;

    /// <summary>How long to try for a lock, since whoever merely looks at one may hold it for a moment.</summary>
    public static readonly TimeSpan LockGrace = TimeSpan.FromSeconds(1);

    private const int RowsPerDelete = 256;
    private const int RowsWhenCramped = 8;
    private static readonly TimeSpan LockRetry = TimeSpan.FromMilliseconds(100);

    private readonly SemaphoreSlim _opening = new(1);
    private volatile Journal? _journal;
    private volatile bool _hasOldFormat;

    public Database Database { get; } = database;

    public SemaphoreSlim Writers { get; } = ChunkWriter.NewWriters();

    public async Task<Journal> OpenAsync()
    {
        if (_journal is { } open)
            return open;

        await _opening.WaitAsync();
        try
        {
            return _journal ??= await Task.Run(OpenOrCreateAsync);
        }
        finally
        {
            _opening.Release();
        }
    }

    /// <exception cref="ConflictException">The stream has another event with that number.</exception>
    public virtual async Task AppendAsync(string stream, long sequence, StoredEvent stored)
    {
        var journal = await OpenAsync();
        if (stored is Chunk or CheckpointCommitted && _hasOldFormat)
            await RaiseFormatAsync();

        var row = EventCodec.Encode(stream, sequence, stored);
        Database.KeepRoom(row.Length);
        try
        {
            await journal.AppendAsync(stream, sequence, row);
        }
        catch (StoreException)
        {
            // The write may have gone through before its answer was lost, or have met a connection that had died.
            var existing = await journal.ReadAsync(stream, sequence, sequence);
            if (existing.Count == 0)
                await journal.AppendAsync(stream, sequence, row);
            else if (!existing[0].Bytes.AsSpan().SequenceEqual(row))
                throw new ConflictException();
        }
    }

    public async Task<List<NumberedEvent>> ReadAsync(string stream, long from = 1, long to = long.MaxValue)
    {
        var journal = await OpenAsync();
        var rows = await journal.ReadAsync(stream, from, to);
        return rows.ConvertAll(row => new NumberedEvent(
            row.Sequence,
            EventCodec.Decode(stream, row.Sequence, row.Bytes)
        ));
    }

    /// <summary>What follows the prefix in the names of the streams that have it, oldest first.</summary>
    public async Task<List<string>> ListAsync(string prefix)
    {
        var firstRows = $"{Database.HasPrefix} and sequence_number = 1";
        var rows = await QueryAsync(
            $"select persistence_id from {Journal.Table} where {firstRows} order by ordering",
            prefix
        );
        return rows.ConvertAll(row => ((string)row[0])[prefix.Length..]);
    }

    // The journal's own deletion keeps each stream's last row, payload and all.
    public Task DeleteAsync(string stream) =>
        QueryAsync($"delete from {Journal.Table} where persistence_id = @p0", stream);

    /// <summary>Works in portions, so that no statement runs into a time-out or keeps other writers waiting.</summary>
    public async Task DeleteAllAsync(string prefix)
    {
        while (await TryDeleteSomeAsync(prefix, $"limit {RowsPerDelete}")) { }
    }

    /// <summary>
    /// Deleting writes too. So while the disk is nearly full, this deletes a few rows at a time and gives their room
    /// back at once. The newest go first, since they lie at the end of the file.
    /// </summary>
    public async Task DeleteUntilThereIsRoomAsync(string prefix)
    {
        if (Database.IsCramped)
            await Database.ShrinkAsync();

        while (
            Database.IsCramped && await TryDeleteSomeAsync(prefix, $"order by ordering desc limit {RowsWhenCramped}")
        )
            await Database.ShrinkAsync();
    }

    public Task RaiseFlagAsync(string stream) => AppendAsync(stream, 1, new Flag());

    public async Task<bool> HasFlagAsync(string stream)
    {
        var rows = await QueryAsync($"select 1 from {Journal.Table} where persistence_id = @p0", stream);
        return rows.Count > 0;
    }

    public async Task<List<object[]>> QueryAsync(string sql, params object[] parameters)
    {
        await OpenAsync();
        return await Database.QueryAsync(sql, parameters);
    }

    /// <summary>Null if another holds the lock for about as long as <paramref name="patience"/>.</summary>
    public async Task<IStoreLock?> TryLockAsync(string name, TimeSpan patience)
    {
        for (var waited = LockRetry; ; waited += LockRetry)
        {
            if (await Database.TryLockAsync(name) is { } held)
                return held;

            if (waited >= patience)
                return null;

            await Task.Delay(LockRetry);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_journal is null)
            return;

        await _journal.DisposeAsync();
        Database.CloseConnections();
    }

    private async Task<bool> TryDeleteSomeAsync(string prefix, string choice)
    {
        var portion = $"select ordering from {Journal.Table} where {Database.HasPrefix} {choice}";
        var deleted = await QueryAsync(
            $"delete from {Journal.Table} where ordering in ({portion}) returning 1",
            prefix
        );
        return deleted.Count > 0;
    }

    private async Task<Journal> OpenOrCreateAsync()
    {
        Database.MakeRoomToOpen();
        if (await IsSetUpAsync())
        {
            await Database.AdaptAsync();
            return new Journal(Database, JournalTables.Exist);
        }

        await using var held = await TryLockAsync("schema", TimeSpan.FromMinutes(1))
            ?? throw new StoreException($"another process has been setting up the store {Database.Name} for a minute");
        return await IsSetUpAsync() ? new Journal(Database, JournalTables.Exist) : await SetUpAsync();
    }

    /// <exception cref="StoreException">A newer version set it up.</exception>
    private async Task<bool> IsSetUpAsync()
    {
        var tables = await Database.QueryAsync(Database.CountTables, "gvc_format");
        if (Database.ToInt(tables[0][0]) == 0)
            return false;

        var versions = await Database.QueryAsync("select version from gvc_format");
        if (versions.Count == 0)
            return false;

        var version = Database.ToInt(versions[0][0]);
        if (version > Format)
        {
            throw new StoreException(
                $"the store {Database.Name} has format {version}, from a newer gvc, "
                    + $"and this one reads up to {Format}; upgrade to use it"
            );
        }

        _hasOldFormat = version < Format;
        return true;
    }

    // Old data is read as it is, so this only keeps older versions from what they would take for damage.
    private async Task RaiseFormatAsync()
    {
        await Database.QueryAsync("update gvc_format set version = @p0 where version < @p0", Format);
        _hasOldFormat = false;
    }

    // The version goes in last, so a store that has one is whole.
    private async Task<Journal> SetUpAsync()
    {
        await Database.PrepareAsync();
        await Database.QueryAsync("create table if not exists gvc_format (version integer not null)");
        await Database.QueryAsync(CoordinatorRegistry.CreateTable);

        var journal = new Journal(Database, JournalTables.Create);
        try
        {
            await journal.AwaitTablesAsync();
            await Database.QueryAsync("insert into gvc_format values (@p0)", Format);
            return journal;
        }
        catch (StoreException)
        {
            await journal.DisposeAsync();
            throw;
        }
    }
}
