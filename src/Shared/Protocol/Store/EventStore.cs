using System.Globalization;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Protocol.Store;

/// <summary>Streams of checksummed events in a database. It is opened by its first use, and by the next if that fails.</summary>
internal class EventStore(Database database) : IAsyncDisposable
{
    /// <summary>Rises when an older version could no longer use the store safely.</summary>
    public const int Format = 1;

    private readonly SemaphoreSlim _opening = new(1);
    private volatile Journal? _journal;

    public Database Database { get; } = database;

    public async Task<Journal> OpenAsync()
    {
        if (_journal is { } open)
            return open;
        await _opening.WaitAsync();
        try
        {
            return _journal ??= await Task.Run(async () =>
                await HasFormatAsync() ? new Journal(Database, createTables: false) : await CreateAsync()
            );
        }
        finally
        {
            _opening.Release();
        }
    }

    public virtual async Task AppendAsync(string stream, long sequence, StoredEvent stored)
    {
        var (journal, row) = (await OpenAsync(), EventCodec.Encode(stream, sequence, stored));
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
            else if (!existing[0].Row.AsSpan().SequenceEqual(row))
                throw new ConflictException();
        }
    }

    /// <summary>The events in a range of sequence numbers. A damaged one is null.</summary>
    public async Task<List<(long Sequence, StoredEvent? Event)>> ReadAsync(
        string stream,
        long from = 1,
        long to = long.MaxValue
    ) =>
        (await (await OpenAsync()).ReadAsync(stream, from, to)).ConvertAll(row =>
            (row.Sequence, EventCodec.Decode(stream, row.Sequence, row.Row))
        );

    /// <summary>What follows the prefix in the names of the streams that have it, oldest first.</summary>
    public async Task<List<string>> ListAsync(string prefix) =>
        (
            await QueryAsync(
                $"select persistence_id from {Journal.Table} where {Database.HasPrefix} and sequence_number = 1 order by ordering",
                prefix
            )
        ).ConvertAll(row => ((string)row[0])[prefix.Length..]);

    // The journal's own deletion keeps each stream's last row, payload and all.
    public Task DeleteAsync(string stream) =>
        QueryAsync($"delete from {Journal.Table} where persistence_id = @p0", stream);

    public async Task DeleteAllAsync(string prefix)
    {
        // In portions, so that no statement runs into a time-out or keeps other writers waiting.
        var portion =
            $"delete from {Journal.Table} where ordering in (select ordering from {Journal.Table} where {Database.HasPrefix} limit 256) returning 1";
        while ((await QueryAsync(portion, prefix)).Count > 0) { }
    }

    public async Task RaiseFlagAsync(string stream) => await AppendAsync(stream, 1, new Flag());

    public async Task<bool> HasFlagAsync(string stream) =>
        (await QueryAsync($"select 1 from {Journal.Table} where persistence_id = @p0", stream)).Count > 0;

    public async Task<List<object[]>> QueryAsync(string sql, params object[] parameters)
    {
        await OpenAsync();
        return await Database.QueryAsync(sql, parameters);
    }

    /// <summary>Tries for a moment, since whoever merely looks at a lock may hold it that long.</summary>
    public async Task<IStoreLock?> TryLockAsync(string name, int attempts = 10)
    {
        for (; ; await Task.Delay(100))
        {
            if (await Database.TryLockAsync(name) is { } held)
                return held;
            if (--attempts <= 0)
                return null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_journal is null)
            return;
        await _journal.DisposeAsync();
        Database.CloseConnections();
    }

    private async Task<bool> HasFormatAsync()
    {
        if (
            Convert.ToInt32(
                (await Database.QueryAsync(Database.CountTables, "gvc_format"))[0][0],
                CultureInfo.InvariantCulture
            ) == 0
        )
            return false;
        if (await Database.QueryAsync("select version from gvc_format") is not [[var stored], ..])
            return false;
        var version = Convert.ToInt32(stored, CultureInfo.InvariantCulture);
        return version <= Format
            ? true
            : throw new StoreException(
                $"the store {Database.Name} has format {version}, from a newer gvc, and this one reads up to {Format}; upgrade to use it"
            );
    }

    private async Task<Journal> CreateAsync()
    {
        await using var held = await TryLockAsync("schema", attempts: 600)
            ?? throw new StoreException($"another process has been setting up the store {Database.Name} for a minute");
        if (await HasFormatAsync())
            return new Journal(Database, createTables: false);
        await Database.PrepareAsync();
        await Database.QueryAsync("create table if not exists gvc_format (version integer not null)");
        await Database.QueryAsync(CoordinatorRegistry.CreateTable);
        var journal = new Journal(Database, createTables: true);
        try
        {
            await journal.ReadAsync("none", 1, 1);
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

/// <summary>Another writer has taken that sequence number.</summary>
internal sealed class ConflictException() : Exception("another process has taken the job over");
