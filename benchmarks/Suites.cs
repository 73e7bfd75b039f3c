namespace GlobalVars.Benchmarks;

/// <summary>gvc against itself, in one process.</summary>
internal static class Suites
{
    private const int StartUpRuns = 15;

    public static void Analysis(Bench bench)
    {
        var explore = bench.Time(Workloads.Analyse(["explore"]));
        Console.WriteLine($"philosophers N=14, explore: {explore}");
        foreach (var analysis in Workloads.Analyses)
        {
            var run = bench.Time(Workloads.Analyse(analysis));
            var bytesPerEdge = run.Bytes / explore["transitions"];
            Console.WriteLine(
                $"{string.Join(' ', analysis)}: {run}, {run.Seconds / explore.Seconds:0.0} times explore, "
                    + $"{run["states"]:N0} states, {bytesPerEdge:0.0} bytes for each edge of the model"
            );
        }

        Growth("reduce counter", n => bench.Time(["reduce", .. Bench.Example("counter", n)]));
        Growth("compare two chains", n => bench.Time(Workloads.CompareChains(bench, n)));
    }

    public static void Narrow(Bench bench)
    {
        var wide = bench.Time(Workloads.Explore("philosophers", 15));
        var narrow = bench.Time(Workloads.Explore("counter", 1_000_000));
        var ratio = narrow.Seconds / wide.Seconds;
        Console.WriteLine($"counter N=1,000,000: {narrow}, {ratio:0.00} times philosophers N=15 ({wide})");
    }

    public static void Encodings(Bench bench)
    {
        double? oneWordCost = null;
        foreach (var (name, model) in Workloads.Encodings())
        {
            var file = bench.Write("variant.gvpa", model);
            var run = bench.Time("explore", file, "-D", "N=15");
            var startUp = bench.Time("explore", file, "-D", "N=3");
            Bench.Require(run["transitions"] == 167_403_915, $"{name} gives another graph");

            var cost = (run.Seconds - startUp.Seconds) * 1e9 / run["transitions"];
            oneWordCost ??= cost;
            Console.WriteLine(
                $"philosophers N=15, {name}: {run}, {cost:0.0} ns a transition after start-up, "
                    + $"{cost / oneWordCost:0.0} times one word"
            );
        }
    }

    public static void Startup(Bench bench)
    {
        var empty = bench.Publish("benchmarks", "GlobalVars.Benchmarks");
        var akka = Bench.Repeat(StartUpRuns, () => bench.Once(empty, "empty-actor-system")).Seconds;
        var gvc = Bench.Repeat(StartUpRuns, () => bench.Run("explore", Bench.ExamplePath("traffic-light"))).Seconds;
        Console.WriteLine(
            $"traffic light: {gvc:0.000} s, {gvc / akka:0.00} times an empty actor system ({akka:0.000} s)"
        );
    }

    public static void Checkpoints(Bench bench)
    {
        var explore = Workloads.Explore("philosophers", 17);
        var runs = Bench.InTurns(
            bench.Runs,
            () => bench.Run(explore),
            () => bench.Run([.. explore, "--checkpoint-every", "10"])
        );
        var plain = Timing.MedianOf(runs.First);
        var saved = Timing.MedianOf(runs.Second);
        var overhead = (saved.Seconds / plain.Seconds) - 1;
        Console.WriteLine($"philosophers N=17: {plain}; with a checkpoint every 10 s: {saved}, {overhead:P0} more");

        // The same limit stops both: one after exploring, and one after restoring.
        var stopped = bench.Run([.. explore, "--job", "restore", "--max-states", "128e6"]);
        var restored = bench.Time("resume", "restore");
        Bench.Require(restored["resumedFromStates"] == stopped["states"], "the job was not restored");

        var exploring = plain.Seconds * stopped["transitions"] / plain["transitions"];
        var storedPerState = new FileInfo(bench.Store).Length / (double)stopped["states"];
        Console.WriteLine(
            $"restoring {stopped["states"]:N0} states: {restored}, "
                + $"{exploring / restored.Seconds:0.0} times as fast as exploring them ({exploring:0.0} s); "
                + $"the store takes {storedPerState:0.0} bytes a state"
        );
        bench.Run("delete", "restore");
    }

    public static void Scale(Bench bench)
    {
        static double NanosecondsPerTransition(Timing run) => run.Seconds * 1e9 / run["transitions"];

        var small = bench.Time(Workloads.Explore("philosophers", 15));
        var large = bench.Time(Workloads.Explore("philosophers", 18));
        Bench.Require(large["states"] == 387_420_489 && large["transitions"] == 5_423_886_846, "N=18 has other counts");

        var before = NanosecondsPerTransition(small);
        var after = NanosecondsPerTransition(large);
        Console.WriteLine(
            $"philosophers N=18: {large}, {after:0.0} ns a transition, {after / before:0.00} times N=15 "
                + $"({before:0.0} ns); {large.Bytes / large["states"]:0.0} bytes a state"
        );
    }

    public static void Wide(Bench bench)
    {
        foreach (var (model, n) in new[] { ("german", 5), ("leader", 13) })
        {
            var run = bench.Time(Workloads.Explore(model, n));
            Console.WriteLine(
                $"{model} N={n}, {run["states"]:N0} states of {run["stateBits"]:N0} bits: {run}, "
                    + $"{run.Bytes / run["states"]:0.0} bytes a state"
            );
        }
    }

    public static void Largest(Bench bench)
    {
        var run = bench.Run([.. Workloads.Explore("philosophers", 20), "--max-memory", "20G"]);
        Bench.Require(run["states"] == 3_486_784_401 && run["transitions"] == 54_238_868_460, "N=20 has other counts");
        Console.WriteLine($"philosophers N=20: {run}, {run.Bytes / run["states"]:0.0} bytes a state");
    }

    /// <summary>Inputs of the usual size and of ten times that.</summary>
    public static void Inputs(Bench bench)
    {
        void Tenfold(string what, int usual, Func<Bench, int, string[]> command)
        {
            var small = bench.Time(command(bench, usual));
            var large = bench.Time(command(bench, usual * 10));
            Console.WriteLine(
                $"{usual:N0} {what}: {small}, {small["states"]:N0} states; "
                    + $"{usual * 10:N0}: {large}, {large["states"]:N0} states"
            );
        }

        Tenfold("equations", 1_000, Workloads.ExploreEquations);
        Tenfold("components", 100, Workloads.ExploreRing);
        Tenfold("MB of .aut", 100, Workloads.ExploreAut);
    }

    private static void Growth(string name, Func<int, Timing> time)
    {
        var small = time(10_000);
        var large = time(100_000);
        Console.WriteLine($"{name}: N=10,000 {small}; N=100,000 {large}; {large.Seconds / small.Seconds:0.0}-fold");
    }
}
