namespace GlobalVars.Benchmarks;

/// <summary>gvc beside LTSmin's multi-core tool, and beside the limit that the machine's memory sets.</summary>
internal static class LtsminSuite
{
    private const string Tool = "pins2lts-mc";

    public static void Run(Bench bench, int runs)
    {
        if (Bench.FolderOf(Tool) is not { } bin)
        {
            Console.WriteLine($"LTSmin is left out, since {Tool} is not on the PATH.");
            return;
        }

        var access = MemoryLatency.Seconds();
        Console.WriteLine($"One prefetched random access takes {access * 1e9:0.0} ns of a core.\n");
        Console.WriteLine(
            "| Model | gvc | LTSmin | Speed-up | Memory against LTSmin | Time against the limit |\n"
                + "|---|--:|--:|--:|--:|--:|"
        );
        var speedUps = Array.ConvertAll(Workloads.Standard, size =>
            Compare(bench, runs, bin, size.Model, size.N, access)
        );
        Console.WriteLine($"\nGeometric mean of the speed-ups: {Math.Exp(speedUps.Average(Math.Log)):0.0}");
    }

    private static double Compare(Bench bench, int runs, string bin, string model, int n, double access)
    {
        var source = bench.Write("m.c", Twin.Of(model, n).Pins());
        bench.Once("gcc", "-O3", "-march=native", "-shared", "-fPIC", $"-I{bin}/../include", "-o", "m.so", source);

        // It reports on standard error.
        var command = $"exec {Tool} ./m.so --procs={Environment.ProcessorCount} --state=tree -s25 --strategy=bfs 2>&1";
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
