namespace GlobalVars.Benchmarks;

/// <summary><c>ltl</c> beside SPIN, and beside the same prop written with <c>happens</c>.</summary>
internal static class LtlSuite
{
    public static void Run(Bench bench)
    {
        ReductionSuite.AgainstSpin(bench, "one_leader", claim: "<> [] (elected == 1)");
        Response(bench, "locks/lamport-1-bit", 6, "enter");
        Response(bench, "mcs-lock", 4, "release");
    }

    private static void Response(Bench bench, string model, int n, string goal)
    {
        Timing Check(string formula) =>
            bench
                .Run([
                    "check",
                    .. Bench.Example(model, n),
                    "--formula",
                    $"{formula} assuming justness, optional(request)",
                ])
                .Holding();

        var (modal, linear) = Bench.InTurns(
            bench.Runs,
            () => Check($"[true*.request(0)] happens({goal}(0))"),
            () => Check($"ltl(always (step(request(0)) => eventually step({goal}(0))))")
        );

        var (happens, ltl) = (Timing.MedianOf(modal), Timing.MedianOf(linear));
        Console.WriteLine(
            $"{model} N={n}: happens {happens["states"]:N0} states, {happens}; "
                + $"ltl {ltl["states"]:N0} states, {ltl}, {ltl.Seconds / happens.Seconds:0.0} times as long"
        );
    }
}
