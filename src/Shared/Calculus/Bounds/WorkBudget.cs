namespace GlobalVars.Calculus.Bounds;

/// <summary>Work has needed more memory than it may take.</summary>
internal sealed class MemoryLimitException(string message) : LimitException(message);

/// <summary>
/// Bounds work that builds ordinary objects, such as compiling: it may take so much memory, and it can be stopped. The
/// loops of such work call <see cref="Check"/>, which does nothing on a thread that has no budget.
/// </summary>
/// <param name="reason">Says which limit was reached.</param>
internal sealed class WorkBudget(long mostBytes, string reason, CancellationToken stop)
{
    private const int ChecksPerLook = 1024;

    // Close to the limit, the heap is collected no more often than for every so large a part of it that is allocated.
    private const int MostCollectionsPerLimit = 8;

    [ThreadStatic]
    private static WorkBudget? _current;

    private int _checksUntilLook;
    private long _heapAtStart;
    private long _allocatedAtNextMeasure;

    /// <exception cref="OperationCanceledException">The work is to stop.</exception>
    /// <exception cref="MemoryLimitException">It holds too much memory.</exception>
    public static void Check()
    {
        if (_current is { } budget && --budget._checksUntilLook <= 0)
            budget.Look();
    }

    /// <summary>Does the work on a thread of its own with a deep stack. One budget serves one piece of work.</summary>
    public Task<T> RunAsync<T>(Func<T> work) =>
        DeepStack.RunAsync(() =>
        {
            _heapAtStart = GC.GetTotalMemory(forceFullCollection: false);
            MeasureAgainAfter(mostBytes);
            _current = this;
            try
            {
                return work();
            }
            finally
            {
                _current = null;
            }
        });

    // The heap is shared with other threads and holds garbage. So the work is blamed only if it has allocated that much
    // itself, and the heap has grown by that much even after a collection.
    private void Look()
    {
        _checksUntilLook = ChecksPerLook;
        stop.ThrowIfCancellationRequested();
        if (GC.GetAllocatedBytesForCurrentThread() < _allocatedAtNextMeasure)
            return;

        if (Growth() > mostBytes)
            GC.Collect();

        var spare = mostBytes - Growth();
        if (spare < 0)
            throw new MemoryLimitException(reason);

        MeasureAgainAfter(Math.Max(spare, mostBytes / MostCollectionsPerLimit));
    }

    private long Growth() => Math.Max(0, GC.GetTotalMemory(forceFullCollection: false) - _heapAtStart);

    private void MeasureAgainAfter(long bytes) =>
        _allocatedAtNextMeasure = long.CreateSaturating((Int128)GC.GetAllocatedBytesForCurrentThread() + bytes);
}
