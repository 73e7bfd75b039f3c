using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Protocol;

/// <summary>What <c>--max-memory</c> comes to where it is not given, and for work outside the shards.</summary>
internal static class MemoryLimits
{
    private const long RuntimeBytes = 128L << 20;

    // What compiling, tracing and drawing may take on top of any limit, so that a small model runs under the lowest.
    private const long FreeWorkBytes = 24L << 20;

    private const string MemoryInfo = "/proc/meminfo";

    public static string Reached(long limit) => $"the memory limit of {Sizes.Format(limit)} is reached";

    /// <summary>
    /// Three quarters of what the machine or container has free now, less room for the runtime itself.
    /// </summary>
    public static long SafeShare()
    {
        var available = Math.Min(Installed(), FreeOnLinux() ?? long.MaxValue);
        return Math.Max(available / 8, (available / 4 * 3) - RuntimeBytes);
    }

    /// <summary>The bytes that are left for work outside the shards.</summary>
    /// <param name="taken">By the job's shards in this process.</param>
    public static long LeftOf(long? limit, long taken) => FreeWorkBytes + Math.Max(0, limit - taken ?? SafeShare());

    /// <param name="doing">Such as "compiling".</param>
    /// <param name="taken">By the job's shards in this process.</param>
    public static HeapAllowance AllowanceFor(string doing, long? limit, long taken)
    {
        var bytes = LeftOf(limit, taken);
        return new HeapAllowance(bytes, $"{Reached(limit ?? bytes)} while {doing}");
    }

    /// <inheritdoc cref="AllowanceFor"/>
    public static WorkBudget BudgetFor(string doing, long? limit, long taken, CancellationToken stop) =>
        new([AllowanceFor(doing, limit, taken)], stop);

    // In a container, the runtime caps its own heap at three quarters of the container's limit, and reports that cap as
    // all that there is. Its threshold for a high load is a part of the whole limit, which tells that case from a cap
    // that the user has set.
    private static long Installed()
    {
        const double HeapPartOfContainer = 0.75;
        const double Tolerance = 0.01;

        var memory = GC.GetGCMemoryInfo();
        var highLoadPercent = GC.GetConfigurationVariables().GetValueOrDefault("GCHighMemPercent") as long?;
        if (highLoadPercent is not > 0)
            return memory.TotalAvailableMemoryBytes;

        var whole = memory.HighMemoryLoadThresholdBytes * 100.0 / highLoadPercent.Value;
        var isContainerCap = Math.Abs((memory.TotalAvailableMemoryBytes / whole) - HeapPartOfContainer) < Tolerance;
        return isContainerCap ? (long)Math.Round(whole) : memory.TotalAvailableMemoryBytes;
    }

    private static long? FreeOnLinux()
    {
        if (!OperatingSystem.IsLinux() || !File.Exists(MemoryInfo))
            return null;

        var line = File.ReadLines(MemoryInfo)
            .FirstOrDefault(line => line.StartsWith("MemAvailable:", StringComparison.Ordinal));
        var words = line?.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return words is [_, var number, ..] && long.TryParse(number, out var kilobytes) ? kilobytes << 10 : null;
    }
}
