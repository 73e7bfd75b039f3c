using System.Diagnostics;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Memory;

/// <summary>Counts memory against a limit, and against its parent's. Thread-safe.</summary>
/// <param name="reason">Says which limit was reached.</param>
internal sealed class MemoryBudget(long limit, string reason, MemoryBudget? parent = null)
{
    private long _used;

    public long Used => Volatile.Read(ref _used);

    /// <summary>The lowest limit that applies.</summary>
    public long Limit => Math.Min(limit, parent?.Limit ?? long.MaxValue);

    /// <summary>What can still be charged.</summary>
    public long Spare => Math.Min(OwnSpare, parent?.Spare ?? long.MaxValue);

    /// <summary>The same if it had no parent.</summary>
    public long OwnSpare => limit - Used;

    /// <summary>A budget that only counts its own share of this one.</summary>
    public MemoryBudget NewShare() => new(long.MaxValue, reason, this);

    /// <exception cref="MemoryLimitException">It would pass a limit. Nothing is charged then.</exception>
    public void Charge(long bytes)
    {
        try
        {
            if (Interlocked.Add(ref _used, bytes) > limit)
                throw new MemoryLimitException(reason);

            parent?.Charge(bytes);
        }
        catch (LimitException)
        {
            Interlocked.Add(ref _used, -bytes);
            throw;
        }
    }

    public void Refund(long bytes)
    {
        var left = Interlocked.Add(ref _used, -bytes);
        Debug.Assert(left >= 0, "More is refunded than was charged.");
        parent?.Refund(bytes);
    }
}
