namespace GlobalVars.Calculus.Bounds;

/// <summary>Work has needed more memory than it may take.</summary>
internal class MemoryLimitException(string message) : LimitException(message);

/// <summary>
/// How far the heap may grow while some work runs. Several pieces of work may share one. The heap also holds garbage,
/// and what other threads have made. So a piece is blamed only if it has allocated more than its share itself, and the
/// heap has grown too far even after a collection.
/// </summary>
/// <param name="reason">Says which limit was reached.</param>
internal sealed class HeapAllowance(long mostBytes, string reason)
{
    // Close to the limit, the heap is collected no more often than for every so large a part of it that is allocated.
    private const int MostCollectionsPerLimit = 8;

    private readonly Lock _gate = new();
    private int _users;
    private long _leastHeap;
    private long _spare;

    private long Share => mostBytes / _users;

    /// <summary>What a user may allocate between two calls of <see cref="Measure"/>.</summary>
    public long BytesBetweenMeasures => Math.Max(_spare, mostBytes / MostCollectionsPerLimit) / _users;

    /// <summary>Every call needs a matching <see cref="Leave"/>. The other members serve only in between.</summary>
    public void Enter()
    {
        lock (_gate)
        {
            if (_users++ > 0)
                return;

            _leastHeap = GC.GetTotalMemory(forceFullCollection: false);
            _spare = mostBytes;
        }
    }

    public void Leave()
    {
        lock (_gate)
            _users--;
    }

    /// <param name="allocated">By the caller's work so far, with what it is about to take.</param>
    /// <param name="wanted">What it is about to take.</param>
    /// <exception cref="MemoryLimitException">There is no room, and the caller is to blame.</exception>
    public void Measure(long allocated, long wanted)
    {
        if (Spare(wanted) >= 0 || allocated <= Share)
            return;

        GC.Collect();
        if (Spare(wanted) < 0)
            throw new MemoryLimitException(reason);
    }

    private long Spare(long wanted)
    {
        lock (_gate)
        {
            var heap = GC.GetTotalMemory(forceFullCollection: false);
            _leastHeap = Math.Min(_leastHeap, heap);
            return _spare = mostBytes - (heap - _leastHeap) - wanted;
        }
    }
}
