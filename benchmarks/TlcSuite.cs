namespace GlobalVars.Benchmarks;

/// <summary>
/// Designs with sets and bags of messages, beside TLC on all cores. <c>TLA_TOOLS</c> names its <c>tla2tools.jar</c>.
/// </summary>
internal static class TlcSuite
{
    private static readonly (string Model, string Twin, string[] Constants)[] Designs =
    [
        ("paxos-commit", "PaxosCommit", ["R=2", "A=3", "B=1"]),
        ("raft", "Raft", ["N=3", "TERMS=2", "ENTRIES=1", "FLIGHT=3"]),
    ];

    public static void Run(Bench bench, int runs)
    {
        var jar = Environment.GetEnvironmentVariable("TLA_TOOLS");
        if (jar is null)
            Console.WriteLine("TLA_TOOLS names no tla2tools.jar, so TLC is left out.");

        Console.WriteLine("| Model | States | gvc | Bytes a state | TLC | Speed-up |\n|---|--:|--:|--:|--:|--:|");
        foreach (var (model, twin, constants) in Designs)
        {
            var defines = constants.SelectMany(constant => new[] { "-D", constant });
            var gvc = bench.Time(["explore", Bench.ExamplePath(model), .. defines]);
            var states = gvc["states"];
            var tlc = jar is null ? null : Bench.Repeat(runs, () => Tlc(bench, jar, twin, constants, states));
            Console.WriteLine(
                $"| {model} {string.Join(' ', constants)} | {states:N0} | {gvc} | {gvc.Bytes / states:0.0} "
                    + $"| {tlc} | {tlc?.Seconds / gvc.Seconds:0} |"
            );
        }
    }

    private static Timing Tlc(Bench bench, string jar, string twin, string[] constants, long states)
    {
        bench.Write($"{twin}.tla", Peers.TwinText("Tla", $"{twin}.tla"));
        bench.Write($"{twin}.cfg", $"INIT Init\nNEXT Next\nCONSTANTS {string.Join(' ', constants)}\n");

        // It then looks up no host for its usage statistics.
        Directory.CreateDirectory(Path.Join(bench.Folder, ".tlaplus"));
        bench.Write(".tlaplus/esc.txt", "NO_STATISTICS\n");

        string[] java = ["-XX:+UseParallelGC", $"-Duser.home={bench.Folder}", "-cp", Path.GetFullPath(jar), "tlc2.TLC"];
        string[] countOnly = ["-workers", "auto", "-deadlock", "-checkpoint", "0", "-cleanup"];
        var run = bench.Once("java", [.. java, .. countOnly, twin]);
        Bench.Require(run.Number(@"(\d+) distinct states found") == states, $"TLC counts otherwise:\n{run.Output}");
        return run;
    }
}
