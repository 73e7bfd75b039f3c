using GlobalVars.Calculus;

namespace GlobalVars.Worker.Memory;

/// <summary>Counts native memory against a limit, and against its parent's. Thread-safe.</summary>
/// <param name="reason">Says which limit was reached.</param>
internal sealed class MemoryBudget(long limit, string reason, MemoryBudget? parent = null)
{
    private long _used;

    public long Used => Volatile.Read(ref _used);

    /// <summary>Three quarters of what the machine or container has free now, less room for the runtime itself.</summary>
    public static long SafeShare()
    {
        const long Runtime = 128L << 20;
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (
            OperatingSystem.IsLinux()
            && File.Exists("/proc/meminfo")
            && File.ReadLines("/proc/meminfo")
                .FirstOrDefault(line => line.StartsWith("MemAvailable:", StringComparison.Ordinal))
                is { } line
            && long.TryParse(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1], out var kilobytes)
        )
        {
            available = Math.Min(available, kilobytes << 10);
        }
        return Math.Max(available / 8, (available / 4 * 3) - Runtime);
    }

    public void Charge(long bytes)
    {
        try
        {
            if (Interlocked.Add(ref _used, bytes) > limit)
                throw new LimitException(reason);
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
        Interlocked.Add(ref _used, -bytes);
        parent?.Refund(bytes);
    }
}
