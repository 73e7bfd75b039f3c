namespace GlobalVars.Benchmarks;

/// <summary>
/// Starvation freedom of one thread under justness: against exploring, and against SPIN with weak fairness.
/// </summary>
internal static class LivenessSuite
{
    private const string Lamport = "locks/lamport-1-bit";

    // SPIN does not finish one more in a time that a suite can wait for.
    private static readonly int[] SpinSizes = [5, 6];

    public static void Run(Bench bench)
    {
        AgainstExploring(bench, Lamport, 7, "enter");
        AgainstExploring(bench, "mcs-lock", 5, "release");
    }

    public static void AgainstSpin(Bench bench)
    {
        foreach (var n in SpinSizes)
        {
            var gvc = Check(bench, Lamport, n, "enter");
            var spin = Spin(bench, n, gvc["states"]);
            Console.WriteLine(
                $"{Lamport} N={n}, {gvc["states"]:N0} states: gvc {gvc}; "
                    + $"SPIN {spin}, {spin.Seconds / gvc.Seconds:0.0} times as long"
            );
        }
    }

    private static void AgainstExploring(Bench bench, string model, int n, string goal)
    {
        var explore = bench.Time(Workloads.Explore(model, n));
        var check = Check(bench, model, n, goal);
        Console.WriteLine(
            $"{model} N={n}, {explore["states"]:N0} states: {check}, "
                + $"{check.Seconds / explore.Seconds:0.0} times explore ({explore})"
        );
    }

    private static Timing Check(Bench bench, string model, int n, string goal)
    {
        var formula = $"[true*.request(0)] happens({goal}(0)) assuming justness, optional(request)";
        var run = bench.Time(["check", .. Bench.Example(model, n), "--formula", formula]);
        Bench.Require((bool)run.Json["properties"]![0]!["holds"]!, $"thread 0 of {model} starves");
        return run;
    }

    private static Timing Spin(Bench bench, int n, long states)
    {
        var twin = Peers.TwinText("Promela", "lamport-1-bit.pml");
        bench.Once("spin", "-a", bench.Write("m.pml", $"#define N {n}\n{twin}"));
        bench.Once("gcc", "-O3", "-march=native", "-DNFAIR=3", "-DMEMLIM=20000", "-o", "pan", "pan.c");

        // It takes its table and its stack at the start, so they are made no larger than the model needs.
        var run = bench.Once("./pan", "-a", "-f", $"-w{long.Log2(states) + 3}", $"-m{2 * states}");
        var isComplete =
            !run.Output.Contains("too small", StringComparison.Ordinal)
            && !run.Output.Contains("not completed", StringComparison.Ordinal);
        Bench.Require(
            isComplete && run.Output.Contains("errors: 0", StringComparison.Ordinal),
            $"SPIN says otherwise:\n{run.Output}"
        );
        return run;
    }
}
