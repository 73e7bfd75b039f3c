namespace GlobalVars.Benchmarks;

/// <summary>gvc against itself, in one process.</summary>
internal static class Suites
{
    public static void Analysis(Bench bench)
    {
        var model = bench.Example("philosophers", 14);
        var explore = bench.Time(["explore", .. model]);
        Console.WriteLine($"philosophers N=14, explore: {explore}");
        string[][] commands =
        [
            ["check", "--prop", "neighbours_never_both_eat"],
            ["check", "--prop", "first_can_eat_forever"],
            // The second is decided on a part of the graph. This one needs all of it, and its edges.
            ["check", "--formula", "[true*] nu X. mu Y. <assign(holds[0], both)>X || <true>Y || [true]false"],
            ["reduce"],
        ];
        foreach (var command in commands)
        {
            var run = bench.Time([command[0], .. model, .. command[1..]]);
            Console.WriteLine(
                $"{string.Join(' ', command)}: {run}, {run.Seconds / explore.Seconds:0.0} times explore, {run["states"]:N0} states, {run.Megabytes * (1 << 20) / explore["transitions"]:0.0} bytes for each edge of the model"
            );
        }
        var chains = bench.Write(
            "chains.gvpa",
            "const N = 1; var n: 0..N = 0; proc Count(last: 0..N) = (n < last) -> assign(n, n + 1).Count(last);"
        );
        Growth("reduce counter", n => bench.Time(["reduce", .. bench.Example("counter", n)]));
        Growth("compare two chains", n =>
            bench.Time(
                "compare",
                chains,
                "-D",
                $"N={n}",
                "--left",
                "hide({n}, Count(N))",
                "--right",
                "hide({n}, Count(N - 1))",
                "--equivalence",
                "strong"
            )
        );
    }

    public static void Narrow(Bench bench)
    {
        var (wide, narrow) = (
            bench.Time(["explore", .. bench.Example("philosophers", 15)]),
            bench.Time(["explore", .. bench.Example("counter", 1_000_000)])
        );
        Console.WriteLine(
            $"counter N=1,000,000: {narrow}, {narrow.Seconds / wide.Seconds:0.00} times philosophers N=15 ({wide})"
        );
    }

    /// <summary>One graph in three encodings.</summary>
    public static void Encodings(Bench bench)
    {
        var text = File.ReadAllText(bench.Example("philosophers", 0)[0]);
        (string Name, string Text)[] variants =
        [
            ("one word", text),
            ("300 bits", text + "var padding[1..9]: 0..1073741823 = 123456789;"),
            (
                "terms",
                text.Replace(
                    "init par",
                    "var never: Bool = false; proc Fork = tau.(delta || Fork);\ninit (never) -> Fork || par",
                    StringComparison.Ordinal
                )
            ),
        ];
        double? first = null;
        foreach (var (name, model) in variants)
        {
            var file = bench.Write("variant.gvpa", model);
            var (run, startUp) = (bench.Time("explore", file, "-D", "N=15"), bench.Time("explore", file, "-D", "N=3"));
            Bench.Require(run["transitions"] == 167_403_915, $"{name} gives another graph");
            var cost = (run.Seconds - startUp.Seconds) * 1e9 / run["transitions"];
            Console.WriteLine(
                $"philosophers N=15, {name}: {run}, {cost:0.0} ns a transition after start-up, {cost / (first ??= cost):0.0} times one word"
            );
        }
    }

    public static void Startup(Bench bench)
    {
        var empty = bench.Publish("benchmarks", "GlobalVars.Benchmarks");
        var (akka, gvc) = (
            Bench.Repeat(15, () => bench.Once(empty, "empty-actor-system")),
            Bench.Repeat(15, () => bench.Run("explore", bench.Example("traffic-light", 0)[0]))
        );
        Console.WriteLine(
            $"traffic light: {gvc.Seconds:0.000} s, {gvc.Seconds / akka.Seconds:0.00} times an empty actor system ({akka.Seconds:0.000} s)"
        );
    }

    public static void Checkpoints(Bench bench)
    {
        string[] explore = ["explore", .. bench.Example("philosophers", 17)];
        var (plain, saved) = bench.Alternate(explore, [.. explore, "--checkpoint-every", "10"]);
        Console.WriteLine(
            $"philosophers N=17: {plain}; with a checkpoint every 10 s: {saved}, {(saved.Seconds / plain.Seconds) - 1:P0} more"
        );
        // The same limit stops both: one after exploring, and one after restoring.
        var stopped = bench.Run([.. explore, "--job", "restore", "--max-states", "128e6"]);
        var restored = bench.Time("resume", "restore");
        Bench.Require(restored["resumedFromStates"] == stopped["states"], "the job was not restored");
        var again = plain.Seconds * stopped["transitions"] / plain["transitions"];
        Console.WriteLine(
            $"restoring {stopped["states"]:N0} states: {restored}, {again / restored.Seconds:0.0} times as fast as exploring them ({again:0.0} s); the store takes {new FileInfo(Path.Join(bench.Folder, "jobs.db")).Length / (double)stopped["states"]:0.0} bytes a state"
        );
        bench.Run("delete", "restore");
    }

    public static void Scale(Bench bench)
    {
        var (small, large) = (
            bench.Time(["explore", .. bench.Example("philosophers", 15)]),
            bench.Time(["explore", .. bench.Example("philosophers", 18)])
        );
        Bench.Require((large["states"], large["transitions"]) == (387_420_489, 5_423_886_846), "N=18 has other counts");
        var (before, after) = (small.Seconds * 1e9 / small["transitions"], large.Seconds * 1e9 / large["transitions"]);
        Console.WriteLine(
            $"philosophers N=18: {large}, {after:0.0} ns a transition, {after / before:0.00} times N=15 ({before:0.0} ns); {large.Megabytes * (1 << 20) / large["states"]:0.0} bytes a state"
        );
    }

    private static void Growth(string name, Func<int, Timing> time)
    {
        var (small, large) = (time(10_000), time(100_000));
        Console.WriteLine($"{name}: N=10,000 {small}; N=100,000 {large}; {large.Seconds / small.Seconds:0.0}-fold");
    }
}
