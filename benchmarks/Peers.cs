namespace GlobalVars.Benchmarks;

/// <summary>gvc, Rumur and SPIN on the same graphs. The peers' compile time is not counted, and gvc's is.</summary>
internal sealed class Peers(Bench bench, int runs)
{
    private const int ProtocolSize = 5;

    private static readonly string[] Optimise = ["-O3", "-march=native"];

    public static string TwinText(string language, string file) =>
        File.ReadAllText(Path.Join(Bench.Root, "benchmarks", language, file));

    /// <summary>Makes <c>./rumur</c>, which only counts.</summary>
    public static Timing BuildRumur(Bench bench, string path, string symmetry)
    {
        string[] countOnly = ["--deadlock-detection", "off", "--counterexample-trace", "off", "--colour", "off"];
        return Timing.InSequence(
            bench.Once("rumur", [.. countOnly, "--symmetry-reduction", symmetry, "-o", "m.c", path]),
            bench.Once("gcc", [.. Optimise, "-mcx16", "-o", "rumur", "m.c", "-lpthread"])
        );
    }

    public void Run()
    {
        Console.WriteLine(
            "| Model | States | Transitions | gvc | Rumur | SPIN | Speed-up over the faster "
                + "| Memory against Rumur | Bytes a state |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|"
        );
        var speedUps = Array.ConvertAll(Workloads.Standard, size => Compare(size.Model, size.N));
        Console.WriteLine($"\nGeometric mean of the speed-ups: {Math.Exp(speedUps.Average(Math.Log)):0.0}\n");
        LtsminSuite.Run(bench, runs);
    }

    /// <summary>Models with composite values and blocks, whose twins are written by hand.</summary>
    public void RunProtocols()
    {
        Console.WriteLine("| Model | States | Transitions | gvc | Rumur | Speed-up |\n|---|--:|--:|--:|--:|--:|");
        foreach (var model in new[] { "german", "mcs-lock" })
        {
            var gvc = bench.Time(Workloads.Explore(model, ProtocolSize));
            var twin = TwinText("Murphi", model + ".m");
            var rumur = Rumur($"const N: {ProtocolSize};\n{twin}", gvc["states"], gvc["transitions"]);
            Console.WriteLine(
                $"| {model} N={ProtocolSize} | {gvc["states"]:N0} | {gvc["transitions"]:N0} | {gvc} | {rumur} "
                    + $"| {rumur.Seconds / gvc.Seconds:0.0} |"
            );
        }
    }

    // Returns the speed-up over the faster peer.
    private double Compare(string model, int n)
    {
        var gvc = bench.Time(Workloads.Explore(model, n));
        var states = gvc["states"];
        var transitions = gvc["transitions"];
        var twin = Twin.Of(model, n);
        var rumur = Rumur(twin.Murphi(), states, transitions);
        var spin = Spin(twin, states, transitions);

        var speedUp = Math.Min(rumur.Seconds, spin.Seconds) / gvc.Seconds;
        Console.WriteLine(
            $"| {model} N={n} | {states:N0} | {transitions:N0} | {gvc} | {rumur} | {spin} | {speedUp:0.0} "
                + $"| {gvc.Megabytes / rumur.Megabytes:0.00} | {gvc.Bytes / states:0} |"
        );
        return speedUp;
    }

    private Timing Rumur(string murphi, long states, long transitions)
    {
        BuildRumur(bench, bench.Write("m.m", murphi), symmetry: "off");
        var run = Bench.Repeat(runs, () => bench.Once("./rumur"));

        var theirStates = run.Number(@"(\d+) states, \d+ rules fired in");
        var theirTransitions = run.Number(@"(\d+) rules fired in");
        Bench.Require(
            theirStates == states && theirTransitions == transitions,
            $"Rumur counts otherwise:\n{run.Output}"
        );
        return run;
    }

    private Timing Spin(Twin twin, long states, long transitions)
    {
        string[] countOnly = ["-DNOREDUCE", "-DSAFETY", "-DNOBOUNDCHECK", "-DNOFAIR", "-DBFS", "-DMEMLIM=16000"];
        bench.Once("spin", "-a", bench.Write("m.pml", twin.Promela()));
        bench.Once("gcc", [.. Optimise, .. countOnly, "-o", "pan", "pan.c"]);
        var run = Bench.Repeat(runs, () => bench.Once("./pan", "-E", "-w25", "-m40000"));

        // SPIN prints eight digits, and counts the arrival in the initial state.
        var theirStates = run.Number(@"(\S+) states, stored");
        var theirTransitions = run.Number(@"(\S+) transitions \(") - 1;
        var agrees = theirStates == states && Math.Abs(theirTransitions - transitions) <= transitions / 1e7;
        Bench.Require(agrees, $"SPIN counts otherwise:\n{run.Output}");
        return run;
    }
}
