using GlobalVars.Store.Events;

namespace GlobalVars.Store.Journals;

/// <param name="Event">Null if the row is damaged.</param>
internal sealed record NumberedEvent(long Sequence, StoredEvent? Event);

/// <summary>Named streams of checksummed events, which are numbered from 1.</summary>
internal interface IEventStreams
{
    /// <summary>Bounds the long streams written at once, since each takes a thread and some megabytes.</summary>
    SemaphoreSlim Writers { get; }

    Task AppendAsync(string stream, long sequence, StoredEvent stored);

    /// <summary>The events that there are in a range of sequence numbers.</summary>
    Task<List<NumberedEvent>> ReadAsync(string stream, long from, long to);
}
