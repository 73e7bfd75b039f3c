namespace GlobalVars.Benchmarks;

/// <summary>What wide states cost to explore, and huge ranges to compile.</summary>
internal static class DataSuite
{
    private const string Swap = """
        var x: 0..65535 = 1, y: 0..65535 = 2;
        proc Swap = sum a: 0..65535 . sum b: 0..65535 . (x = a && y = b) -> assign(x, b).assign(y, a).Swap;
        init Swap;
        """;

    private const string Digits = """
        act put(1..10), accept(1..10), send(1..10), get(1..10);
        comm put | accept -> send;
        proc Queue(length: 0..6, top: 1..1000000000000, digits: 0..1000000000000) =
            (length < 6) -> sum m: 1..10 . accept(m).Queue(length + 1, top * 11, digits + top * m)
          + (length > 0) -> get(digits mod 11).Queue(length - 1, top div 11, digits div 11);
        init encap({put, accept}, Queue(0, 1, 0) || put(1));
        """;

    public static void Run(Bench bench)
    {
        static double Cost(Timing run) => run.Seconds * 1e9 / run["transitions"];

        var narrow = bench.Time(Workloads.Explore("philosophers", 15));
        var wide = bench.Time(Workloads.Explore("leader", 11));
        Console.WriteLine(
            $"leader N=11, {wide["states"]:N0} states of {wide["stateBits"]:N0} bits: {wide}, "
                + $"{Cost(wide):0} ns a transition, "
                + $"{Cost(wide) / Cost(narrow):0.0} times philosophers N=15 ({Cost(narrow):0.0} ns)"
        );

        Console.WriteLine($"two sums over 65,536 values each: {bench.Time("explore", bench.Write("swap.gvpa", Swap))}");
        Console.WriteLine($"parameters up to 10^12: {bench.Time("explore", bench.Write("digits.gvpa", Digits))}");
    }
}
