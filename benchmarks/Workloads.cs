namespace GlobalVars.Benchmarks;

/// <summary>The inputs and commands that the suites share. Files are written to the bench's folder.</summary>
internal static class Workloads
{
    /// <summary>The models on which gvc is compared with its peers, and their sizes.</summary>
    public static readonly (string Model, int N)[] Standard =
    [
        ("philosophers", 15),
        ("hanoi", 15),
        ("scheduler", 19),
        ("filter-lock", 5),
    ];

    /// <summary>Each is a command and its options, for the philosophers.</summary>
    public static readonly string[][] Analyses =
    [
        ["check", "--prop", "neighbours_never_both_eat"],
        ["check", "--prop", "no_deadlock"],
        // This one is decided on a part of the graph. The next needs all of it, and its edges.
        ["check", "--prop", "first_can_eat_forever"],
        ["check", "--formula", "[true*] nu X. mu Y. <assign(holds[0], both)>X || <true>Y || [true]false"],
        ["reduce"],
        ["reduce", "--out", "/dev/null"],
    ];

    private const string RingModel = """
        const N = 2;
        act give(0..N-1), take(0..N-1), pass(0..N-1), work(0..N-1);
        comm give | take -> pass;
        proc Idle(i: 0..N-1) = take(i).Busy(i);
        proc Busy(i: 0..N-1) = work(i).give((i + 1) mod N).Idle(i);
        init encap({give, take}, Busy(0) || par i: 1..N-1 . Idle(i));
        """;

    private const string ChainModel = """
        const N = 1;
        var n: 0..N = 0;
        proc Count(last: 0..N) = (n < last) -> assign(n, n + 1).Count(last);
        """;

    // Four edges for each state, at about thirty bytes each.
    private const long AutStatesPerMegabyte = 8_600;
    private const int AutDegree = 4;

    public static string[] Explore(string example, int n) => ["explore", .. Bench.Example(example, n)];

    public static string[] Analyse(string[] analysis) =>
        [analysis[0], .. Bench.Example("philosophers", 14), .. analysis[1..]];

    /// <summary>The philosophers' graph in three encodings.</summary>
    public static (string Name, string Text)[] Encodings()
    {
        // A fork that never happens rules the packed encoding out.
        const string WithFork =
            "var never: Bool = false; proc Fork = tau.(delta || Fork);\ninit (never) -> Fork || par";

        var text = File.ReadAllText(Bench.ExamplePath("philosophers"));
        return
        [
            ("one word", text),
            ("300 bits", text + "var padding[1..9]: 0..1073741823 = 123456789;"),
            ("terms", text.Replace("init par", WithFork, StringComparison.Ordinal)),
        ];
    }

    public static string[] CompareChains(Bench bench, int length)
    {
        string[] sides = ["--left", "hide({n}, Count(N))", "--right", "hide({n}, Count(N - 1))"];
        return
        [
            "compare",
            bench.Write("chains.gvpa", ChainModel),
            "-D",
            $"N={length}",
            .. sides,
            "--equivalence",
            "strong",
        ];
    }

    public static string[] ExploreRing(Bench bench, int components) =>
        ["explore", bench.Write("ring.gvpa", RingModel), "-D", $"N={components}"];

    public static string[] ExploreEquations(Bench bench, int count)
    {
        string Equation(int i) =>
            $"proc P{i} = (x != {i % 10}) -> a(x).P{(i + 1) % count} + assign(x, {i % 10}).P{((i * 7) + 1) % count};\n";

        var equations = string.Concat(Enumerable.Range(0, count).Select(Equation));
        return ["explore", bench.Write("equations.gvpa", $"var x: 0..9 = 0; act a(0..9);\ninit P0;\n{equations}")];
    }

    public static string[] ExploreAut(Bench bench, int megabytes)
    {
        var path = Path.Join(bench.Folder, "large.aut");
        var states = megabytes * AutStatesPerMegabyte;
        using var file = new StreamWriter(path);
        file.WriteLine($"des (0,{states * AutDegree},{states})");
        for (var state = 0L; state < states; state++)
        {
            for (var k = 1; k <= AutDegree; k++)
                file.WriteLine($"({state},\"send({k}, {state % 50})\",{((state * AutDegree) + k) % states})");
        }

        return ["explore", path];
    }
}
