namespace GlobalVars.Benchmarks;

/// <summary>
/// <c>--por</c> and <c>--symmetry</c> beside SPIN and Rumur with their own reductions on. Every tool's compile time
/// counts.
/// </summary>
internal static class ReductionSuite
{
    private const int Nodes = 100;

    // Each flag with a model in which it finds nothing, or next to nothing, to reduce.
    private static readonly (string Flag, string Model, int N)[] Idle =
    [
        ("--por", "philosophers", 15),
        ("--por", "hanoi", 14),
        ("--por", "filter-lock", 5),
        ("--por", "german", 5),
        ("--por", "locks/lamport-1-bit", 6),
        ("--symmetry", "philosophers", 15),
    ];

    public static void Run(Bench bench)
    {
        AgainstSpin(bench, "at_most_one", claim: null);
        AgainstRumur(bench, "german", 6, twin: "german");
        AgainstRumur(bench, "mcs-lock", 5, twin: "mcs-lock-symmetric");

        var ties = bench
            .Time(["check", .. Bench.Example("two-phase", 25), "--prop", "consistent", "--symmetry"])
            .Holding();
        Console.WriteLine($"two-phase N=25, {ties["states"]:N0} classes: {ties}");

        foreach (var (flag, model, n) in Idle)
            Overhead(bench, flag, model, n);
    }

    /// <summary>Checks a prop of the ring election with <c>--por</c>, and the same with SPIN.</summary>
    /// <param name="claim">The prop as SPIN's LTL, or null if the twin asserts it.</param>
    public static void AgainstSpin(Bench bench, string prop, string? claim)
    {
        var gvc = bench.Time(["check", .. Bench.Example("leader", Nodes), "--prop", prop, "--por"]).Holding();
        Console.WriteLine($"leader N={Nodes}, {prop}: gvc {gvc["states"]:N0} states, {gvc}");

        var twin = $"#define N {Nodes}\n#define ROOM {2 * Nodes}\n{Peers.TwinText("Promela", "leader.pml")}";
        var model = bench.Write("m.pml", claim is null ? twin : $"{twin}ltl {{ {claim} }}\n");
        string[] safety = claim is null ? ["-DSAFETY"] : [];
        string[] cycles = claim is null ? [] : ["-a"];

        // 'spin -run' compiles with -O.
        foreach (var level in new[] { "-O", "-O0" })
        {
            var spin = Bench.Repeat(bench.Runs, () =>
                Timing.InSequence(
                    bench.Once("spin", "-a", model),
                    bench.Once("gcc", [level, .. safety, "-DVECTORSZ=50000", "-o", "pan", "pan.c"]),
                    bench.Once("./pan", [.. cycles, "-w12"])
                )
            );
            Bench.Require(
                spin.Output.Contains("errors: 0", StringComparison.Ordinal),
                $"SPIN says otherwise:\n{spin.Output}"
            );
            Console.WriteLine(
                $"  SPIN with gcc {level}: {spin.Number(@"(\S+) states, stored"):N0} states, {spin}, "
                    + $"{spin.Seconds / gvc.Seconds:0.0} times as long"
            );
        }
    }

    private static void AgainstRumur(Bench bench, string model, int n, string twin)
    {
        var murphi = bench.Write("m.m", $"const N: {n};\n{Peers.TwinText("Murphi", twin + ".m")}");
        var (ours, theirs) = Bench.InTurns(
            bench.Runs,
            () => bench.Run([.. Workloads.Explore(model, n), "--symmetry"]),
            () => Timing.InSequence(Peers.BuildRumur(bench, murphi, symmetry: "heuristic"), bench.Once("./rumur"))
        );

        var (gvc, rumur) = (Timing.MedianOf(ours), Timing.MedianOf(theirs));
        Console.WriteLine(
            $"{model} N={n}: gvc {gvc["states"]:N0} classes, {gvc}; "
                + $"Rumur {rumur.Number(@"(\d+) states, \d+ rules fired in"):N0} states, {rumur}, "
                + $"{rumur.Seconds / gvc.Seconds:0.0} times as long"
        );
    }

    private static void Overhead(Bench bench, string flag, string model, int n)
    {
        var explore = Workloads.Explore(model, n);
        var (without, with) = Bench.InTurns(bench.Runs, () => bench.Run(explore), () => bench.Run([.. explore, flag]));
        var (whole, reduced) = (Timing.MedianOf(without), Timing.MedianOf(with));
        Console.WriteLine(
            $"{model} N={n} with {flag}: {(double)reduced["states"] / whole["states"]:P0} of the states "
                + $"in {reduced.Seconds / whole.Seconds:0.00} times the time ({whole})"
        );
    }
}
