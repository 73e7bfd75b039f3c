namespace GlobalVars.Benchmarks;

/// <summary>Graphs and formulas of odd shapes, on which a plain algorithm is quadratic or worse.</summary>
internal static class ShapeSuite
{
    private const int TraceSteps = 1_000_000;

    private const string Star = """
        const N = 1;
        var here: 0..N = 0;
        act enter(1..N), rest(1..N);
        proc Centre = sum i: 1..N . enter(i).Ray(i);
        proc Ray(i: 1..N) = tau.Centre + (here = i) -> rest(i);
        init Centre;
        """;

    private const string Wheel = """
        const N = 1;
        var angle: 0..N-1 = 0;
        act show(0..N-1);
        proc Turn = show(angle).Turn + assign(angle, (angle + 1) mod N).Turn;
        init hide({angle}, Turn);
        """;

    public static void Run(Bench bench)
    {
        var startUp = bench.Time("explore", Bench.ExamplePath("traffic-light"));
        Console.WriteLine($"start-up: {startUp}");

        Fourfold(bench, "a hub", Star, 20_000);
        Fourfold(bench, "a tau cycle", Wheel, 10_000);
        Console.WriteLine($"16 alternating fixpoints: {bench.Time("check", WriteAlternation(bench, levels: 16))}");

        var picture = Path.Join(bench.Folder, "graph.svg");
        var drawn = bench.Time([.. Workloads.Explore("philosophers", 5), "--out", picture]);
        Console.WriteLine($"an .svg of {drawn["states"]} states: {drawn}");

        LongTrace(bench, "locally", []);
        using var cluster = new LocalCluster(bench);
        LongTrace(bench, "on a cluster", cluster.Options);
    }

    private static void Fourfold(Bench bench, string name, string model, int size)
    {
        var file = bench.Write("shape.gvpa", model);
        Timing Reduce(int n) => bench.Time("reduce", file, "-D", $"N={n}", "--equivalence", "branching");

        var small = Reduce(size);
        var large = Reduce(4 * size);
        Bench.Require(large["reducedStates"] == 1, $"{name} has another quotient");
        Console.WriteLine($"reducing {name}, N={size:N0}: {small}; N={4 * size:N0}: {large}");
    }

    // A ring with a priority for each step, and the formula that its most important one is even.
    private static string WriteAlternation(Bench bench, int levels)
    {
        var priorities = Enumerable.Range(0, levels).ToList();
        var binders = string.Concat(priorities.Select(i => i % 2 == 0 ? $"nu X{i}. " : $"mu X{i}. "));
        var boxes = string.Join(" && ", priorities.Select(i => $"[step({i})]X{i}"));
        var model = $"""
            act step(0..{levels - 1});
            proc Ring(i: 0..{levels - 1}) = step(i).Ring((i + 1) mod {levels});
            init Ring(0);
            prop parity = {binders}{boxes};
            """;
        return bench.Write("alternation.gvpa", model);
    }

    private static void LongTrace(Bench bench, string where, string[] options)
    {
        string[] counter = [.. Bench.Example("counter", TraceSteps), .. options];
        var runs = Bench.InTurns(
            bench.Runs,
            () => bench.Run(["explore", .. counter]),
            () => bench.Run(["check", .. counter, "--formula", "[true*] n < N"])
        );
        var explore = Timing.MedianOf(runs.First);
        var check = Timing.MedianOf(runs.Second);
        Bench.Require(check.Json["properties"]![0]!["trace"]!.AsArray().Count == TraceSteps, "the trace is not whole");

        var ratio = check.Seconds / explore.Seconds;
        Console.WriteLine($"a trace of {TraceSteps:N0} steps, {where}: {check}, {ratio:0.0} times explore ({explore})");
    }
}
