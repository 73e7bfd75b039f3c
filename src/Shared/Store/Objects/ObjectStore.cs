using System.Collections.Concurrent;
using GlobalVars.Calculus;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;

namespace GlobalVars.Store.Objects;

/// <summary>
/// A <i>place</i> for the bulk of checkpoints beside the journal: a folder, or a prefix in an S3 bucket. Each event is
/// an object named <c>STREAM-NUMBER</c>, with the bytes of a journal row. So one that is missing, cut, changed or moved
/// is damage like any other. A place that cannot be reached is not: that is a <see cref="StoreException"/>.
/// </summary>
internal abstract class ObjectStore(string place) : IEventStreams
{
    private static readonly ConcurrentDictionary<string, ObjectStore> Opened = new();

    public SemaphoreSlim Writers { get; } = ChunkWriter.NewWriters();

    /// <summary>False for a folder that the first object would make.</summary>
    public virtual bool MayExist => true;

    protected string Place => place;

    /// <summary>The place that a user means, as it is stored and sent to other nodes. It holds no secret.</summary>
    /// <exception cref="ModelException">The text is no place.</exception>
    public static string PlaceOf(string text)
    {
        if (text.Contains("://", StringComparison.Ordinal))
            return S3Address.Parse(text).ToString();

        return text.Length > 0
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(text))
            : throw new ModelException(S3Address.Expected);
    }

    /// <param name="place">From <see cref="PlaceOf"/>.</param>
    public static ObjectStore At(string place) =>
        Opened.GetOrAdd(place, _ =>
            place.StartsWith(S3Address.Scheme, StringComparison.Ordinal)
                ? new S3Objects(S3Address.Parse(place))
                : new FolderObjects(place)
        );

    public Task AppendAsync(string stream, long sequence, StoredEvent stored) =>
        GuardAsync("written", () => PutAsync($"{stream}-{sequence}", EventCodec.Encode(stream, sequence, stored)));

    public async Task<List<NumberedEvent>> ReadAsync(string stream, long from, long to)
    {
        var sequences = Enumerable.Range(0, checked((int)(to - from + 1))).Select(offset => from + offset).ToList();
        var rows = Task.WhenAll(sequences.Select(async sequence => await GetAsync($"{stream}-{sequence}")));
        await GuardAsync("read", () => rows);
        return
        [
            .. from each in sequences.Zip(await rows, (sequence, row) => (Sequence: sequence, Row: row))
            where each.Row is not null
            select new NumberedEvent(each.Sequence, EventCodec.Decode(stream, each.Sequence, each.Row)),
        ];
    }

    /// <param name="prefix">Of the streams. It ends in a slash.</param>
    public Task DeleteAllAsync(string prefix) => GuardAsync("deleted", () => DeleteUnderAsync(prefix));

    /// <summary>Writes and deletes one small object, so that a wrong place shows before any work is done.</summary>
    public async Task TryOutAsync()
    {
        var trial = StreamIds.Trial().Replace('/', '-') + "/";
        await AppendAsync(trial + "flag", sequence: 1, new Flag());
        await DeleteAllAsync(trial);
    }

    protected abstract Task PutAsync(string name, byte[] bytes);

    /// <summary>Null if there is no such object.</summary>
    protected abstract Task<byte[]?> GetAsync(string name);

    protected abstract Task DeleteUnderAsync(string prefix);

    /// <summary>What has gone wrong, with no secret in it. Null for a fault of our own.</summary>
    protected abstract string? ReasonFor(Exception failure);

    private async Task GuardAsync(string done, Func<Task> act)
    {
        try
        {
            await act();
        }
        catch (Exception e) when (ReasonFor(e) is { } reason)
        {
            throw new StoreException($"the checkpoints in {place} cannot be {done}: {reason.TrimEnd('.')}");
        }
    }
}
