namespace GlobalVars.Benchmarks;

/// <summary>Jobs whose states go to the scratch folder, against the same jobs in memory.</summary>
internal static class SpillSuite
{
    private static readonly (string Model, int N, string Memory)[] Jobs =
    [
        ("philosophers", 17, "60M"),
        ("german", 5, "40M"),
        ("hanoi", 17, "100M"),
    ];

    public static void Run(Bench bench)
    {
        foreach (var (model, n, memory) in Jobs)
        {
            var explore = Workloads.Explore(model, n);
            var (inMemory, onDisk) = Bench.InTurns(
                bench.Runs,
                () => bench.Run(explore),
                () => bench.Run([.. explore, "--max-memory", memory])
            );
            Bench.Require(onDisk.TrueForAll(run => HasSameCounts(run, inMemory[0])), "the counts differ on disk");
            Bench.Require(onDisk.TrueForAll(run => run.MegabytesRead > 0), "the scratch folder is on no disk");

            var ratio = Bench.Median(onDisk.Zip(inMemory, (disk, whole) => disk.Seconds / whole.Seconds));
            Console.WriteLine(
                $"{model} N={n}: {Timing.MedianOf(inMemory)} in memory. Under {memory}: {Timing.MedianOf(onDisk)}, "
                    + $"{ratio:0.0} times as long, and {onDisk[^1].MegabytesRead:N0} MB read from the disk"
            );
        }
    }

    /// <summary>A quarter of an hour or more, and about 25 GB of disk.</summary>
    public static void Largest(Bench bench)
    {
        var run = bench.Run([.. Workloads.Explore("philosophers", 20), "--max-memory", "2G"]);
        Bench.Require(run["states"] == (long)Math.Pow(3, 20), "it has not found all states");
        Console.WriteLine($"philosophers N=20 under 2G: {run}, and {run.MegabytesRead:N0} MB read from the disk");
    }

    private static bool HasSameCounts(Timing one, Timing other) =>
        (one["states"], one["transitions"], one["depth"]) == (other["states"], other["transitions"], other["depth"]);
}
