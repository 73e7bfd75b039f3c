namespace GlobalVars.Benchmarks;

/// <summary>Inputs of the usual size and of ten times that.</summary>
internal static class InputSuite
{
    public static void Run(Bench bench)
    {
        Tenfold("equations", 1_000, n => bench.Time("explore", bench.Write("equations.gvpa", Equations(n))));
        Tenfold("components", 100, n => bench.Time("explore", bench.Write("ring.gvpa", Ring), "-D", $"N={n}"));
        Tenfold("MB of .aut", 100, megabytes =>
        {
            var path = Path.Join(bench.Folder, "large.aut");
            WriteAut(path, megabytes * 8_600L);
            var run = bench.Time("explore", path);
            File.Delete(path);
            return run;
        });
    }

    private const string Ring = """
        const N = 2;
        act give(0..N-1), take(0..N-1), pass(0..N-1), work(0..N-1);
        comm give | take -> pass;
        proc Idle(i: 0..N-1) = take(i).Busy(i);
        proc Busy(i: 0..N-1) = work(i).give((i + 1) mod N).Idle(i);
        init encap({give, take}, Busy(0) || par i: 1..N-1 . Idle(i));
        """;

    private static string Equations(int n) =>
        "var x: 0..9 = 0; act a(0..9);\ninit P0;\n"
        + string.Concat(
            Enumerable
                .Range(0, n)
                .Select(i =>
                    $"proc P{i} = (x != {i % 10}) -> a(x).P{(i + 1) % n} + assign(x, {i % 10}).P{((i * 7) + 1) % n};\n"
                )
        );

    // Four edges for each state, at about thirty bytes each.
    private static void WriteAut(string path, long states)
    {
        using var file = new StreamWriter(path);
        file.WriteLine($"des (0,{states * 4},{states})");
        for (var state = 0L; state < states; state++)
        {
            for (var k = 1; k <= 4; k++)
                file.WriteLine($"({state},\"send({k}, {state % 50})\",{((state * 4) + k) % states})");
        }
    }

    private static void Tenfold(string what, int usual, Func<int, Timing> time)
    {
        var (small, large) = (time(usual), time(usual * 10));
        Console.WriteLine(
            $"{usual:N0} {what}: {small}, {small["states"]:N0} states; {usual * 10:N0}: {large}, {large["states"]:N0} states"
        );
    }
}
