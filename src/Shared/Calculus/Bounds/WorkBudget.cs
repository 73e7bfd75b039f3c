using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Calculus.Bounds;

/// <summary>
/// Bounds one piece of work whose length the input decides: it can be stopped, and its ordinary objects may take only
/// so much memory. Its loops call the static members, which do nothing on a thread that has no budget.
/// </summary>
internal sealed class WorkBudget(HeapAllowance[] allowances, CancellationToken stop)
{
    private const int ChecksPerLook = 1024;

    [ThreadStatic]
    private static WorkBudget? _current;

    // Of all threads: the budgets that are running and are to stop.
    private static int _stopping;

    private long _started;
    private bool _isStopping;
    private int _checksUntilLook;

    // Null until the work first asks about memory.
    private long? _allocatedAtStart;
    private long _allocatedAtMeasure;

    /// <param name="reason">Says which limit was reached.</param>
    public WorkBudget(long mostBytes, string reason, CancellationToken stop)
        : this([new HeapAllowance(mostBytes, reason)], stop) { }

    /// <summary>Work that has run for less than this is not stopped, since it may be about to end by itself.</summary>
    public TimeSpan Grace { get; init; }

    /// <exception cref="OperationCanceledException">The work is to stop.</exception>
    /// <exception cref="MemoryLimitException">It holds too much memory.</exception>
    public static void Check()
    {
        CheckStop();
        if (_current is { } budget && --budget._checksUntilLook <= 0)
            budget.LookAtHeap(wanted: 0);
    }

    /// <summary>For a hot loop that allocates nothing. It costs one load while no work is to stop.</summary>
    /// <exception cref="OperationCanceledException">The work is to stop.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CheckStop()
    {
        if (Volatile.Read(ref _stopping) > 0)
            StopIfDue();
    }

    /// <summary>Comes before one large allocation.</summary>
    /// <exception cref="MemoryLimitException">There is no room for it.</exception>
    public static void Require(long bytes) => _current?.LookAtHeap(bytes);

    /// <summary>Does the work on a thread of its own with a deep stack.</summary>
    public Task<T> RunAsync<T>(Func<T> work) => DeepStack.RunAsync(() => Run(work));

    /// <summary>Does the work on this thread.</summary>
    public T Run<T>(Func<T> work)
    {
        Debug.Assert(_current is null && _started == 0);
        _started = Stopwatch.GetTimestamp();
        _current = this;
        var onStop = stop.UnsafeRegister(static budget => ((WorkBudget)budget!).BeginStopping(), this);
        try
        {
            return work();
        }
        finally
        {
            _current = null;
            onStop.Dispose();
            if (_isStopping)
                Interlocked.Decrement(ref _stopping);
            if (_allocatedAtStart is not null)
                Array.ForEach(allowances, allowance => allowance.Leave());
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StopIfDue()
    {
        if (_current is { _isStopping: true } budget && Stopwatch.GetElapsedTime(budget._started) >= budget.Grace)
            throw new OperationCanceledException();
    }

    private void BeginStopping()
    {
        _isStopping = true;
        Interlocked.Increment(ref _stopping);
    }

    private void LookAtHeap(long wanted)
    {
        _checksUntilLook = ChecksPerLook;
        var allocated = GC.GetAllocatedBytesForCurrentThread();
        if (_allocatedAtStart is null)
        {
            Array.ForEach(allowances, allowance => allowance.Enter());
            _allocatedAtStart = _allocatedAtMeasure = allocated;
        }

        var unmeasured = allocated + wanted - _allocatedAtMeasure;
        var isDue = false;
        foreach (var allowance in allowances)
            isDue |= unmeasured >= allowance.BytesBetweenMeasures;
        if (!isDue)
            return;

        _allocatedAtMeasure = allocated;
        foreach (var allowance in allowances)
            allowance.Measure(allocated + wanted - _allocatedAtStart.Value, wanted);
    }
}
