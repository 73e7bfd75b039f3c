namespace GlobalVars.Benchmarks;

/// <summary>gvc beside LTSmin's multi-core tool, and beside the limit that the machine's memory sets.</summary>
internal static class LtsminSuite
{
    private const string Tool = "pins2lts-mc";

    // Its table has 2 to the power of these many slots.
    private const int TableBits = 25;

    // Each takes gvc over 5 s, so that starting up is a small part.
    private static readonly (string Model, int N, int TableBits)[] Large =
    [
        ("philosophers", 17, 28),
        ("hanoi", 17, 28),
        ("scheduler", 21, 28),
        ("filter-lock", 6, 30),
    ];

    public static void Run(Bench bench, int runs)
    {
        if (Bench.FolderOf(Tool) is not { } bin)
        {
            Console.WriteLine($"LTSmin is left out, since {Tool} is not on the PATH.");
            return;
        }

        var access = MemoryLatency.Seconds();
        Console.WriteLine($"One prefetched random access takes {access * 1e9:0.0} ns of a core.");
        CompareAll(Workloads.Standard, size => Compare(bench, runs, bin, size, TableBits, access));
        CompareAll(Large, size => Compare(bench, runs, bin, (size.Model, size.N), size.TableBits, access));
    }

    private static void CompareAll<TSize>(TSize[] sizes, Converter<TSize, double> speedUpOf)
    {
        Console.WriteLine(
            "\n| Model | gvc | LTSmin | Speed-up | Memory against LTSmin | Time against the limit |\n"
                + "|---|--:|--:|--:|--:|--:|"
        );
        var speedUps = Array.ConvertAll(sizes, speedUpOf);
        Console.WriteLine($"\nGeometric mean of the speed-ups: {Math.Exp(speedUps.Average(Math.Log)):0.0}");
    }

    private static double Compare(
        Bench bench,
        int runs,
        string bin,
        (string Model, int N) size,
        int tableBits,
        double access
    )
    {
        var (model, n) = size;
        var source = bench.Write("m.c", Twin.Of(model, n).Pins());
        bench.Once("gcc", "-O3", "-march=native", "-shared", "-fPIC", $"-I{bin}/../include", "-o", "m.so", source);

        // It reports on standard error.
        var procs = Environment.ProcessorCount;
        var command = $"exec {Tool} ./m.so --procs={procs} --state=tree -s{tableBits} --strategy=bfs 2>&1";
        var (ours, theirs) = Bench.InTurns(
            runs,
            () => bench.Time(Workloads.Explore(model, n)),
            () => bench.Once("sh", "-c", command)
        );
        var (gvc, ltsmin) = (Timing.MedianOf(ours), Timing.MedianOf(theirs));
        var agrees =
            ltsmin.Number(@"Explored (\d+) states") == gvc["states"]
            && ltsmin.Number(@"states (\d+) transitions") == gvc["transitions"];
        Bench.Require(agrees, $"LTSmin counts otherwise:\n{ltsmin.Output}");

        var limit = gvc["transitions"] * access / Environment.ProcessorCount;
        var speedUp = ltsmin.Seconds / gvc.Seconds;
        Console.WriteLine(
            $"| {model} N={n} | {gvc} | {ltsmin} | {speedUp:0.0} "
                + $"| {gvc.Megabytes / ltsmin.Megabytes:0.00} | {gvc.Seconds / limit:0.0} |"
        );
        return speedUp;
    }
}
