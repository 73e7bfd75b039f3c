using System.Text.Json.Nodes;

namespace GlobalVars.Benchmarks;

/// <summary><c>simulate</c>, <c>replay</c> and <c>--coverage</c>.</summary>
internal static class WalkSuite
{
    private const int Seconds = 5;
    private const int Seeds = 20;
    private const int LogLines = 1_000_000;

    public static void Simulate(Bench bench)
    {
        var german = bench.Run(["simulate", .. Bench.Example("german", 8), "--time", $"{Seconds}", "--shards", "1"]);
        Console.WriteLine($"german N=8: {german["transitions"] / Seconds:N0} steps a second on one core, {german}");

        var hunts = Enumerable
            .Range(1, Seeds)
            .Select(seed =>
                bench.Run(["simulate", .. Bench.Example("raft", 3), "-D", "CARELESS=1", "--seed", $"{seed}"])
            )
            .ToList();
        Bench.Require(
            hunts.TrueForAll(hunt => hunt.Output.Contains("\"holds\":false", StringComparison.Ordinal)),
            "a seed has missed the bug in raft"
        );
        var longest = hunts.Max(hunt => hunt.Seconds);
        Console.WriteLine(
            $"the bug in raft N=3, over {Seeds} seeds: {Timing.MedianOf(hunts)}, and at most {longest:0.00} s"
        );

        Replay(bench);
    }

    public static void Coverage(Bench bench)
    {
        foreach (
            var (model, n) in new[]
            {
                ("philosophers", 15),
                ("hanoi", 15),
                ("filter-lock", 5),
                ("german", 4),
                ("mcs-lock", 4),
            }
        )
        {
            string[] explore = ["explore", .. Bench.Example(model, n)];
            var (without, with) = Bench.InTurns(
                bench.Runs,
                () => bench.Run(explore),
                () => bench.Run([.. explore, "--coverage"])
            );
            var ratio = Bench.Median(with.Zip(without, (a, b) => a.Seconds / b.Seconds));
            Console.WriteLine($"{model} N={n}: {Timing.MedianOf(with)}, {ratio:0.00} times as long as without");
        }
    }

    // The log has only the visible steps of a walk. What is accepted comes out in order, so it can be said again.
    private static void Replay(Bench bench)
    {
        var model = Bench.ExamplePath("sliding-window");
        bench.Run("simulate", model, "--runs", "1", "--depth", "200000", "--seed", "1", "--out", "walk.jsonl");
        var walk = JsonNode.Parse(File.ReadAllText(Path.Join(bench.Folder, "walk.jsonl")))!["trace"]!.AsArray();
        var labels = walk.Select(label => (string)label!).Where(label => label != "tau").ToList();

        var inFlight = 0;
        var lastEmpty = labels
            .Select(label => inFlight += label.StartsWith("accept", StringComparison.Ordinal) ? 1 : -1)
            .ToList()
            .LastIndexOf(0);
        var log = Enumerable.Range(0, LogLines).Select(line => labels[line % (lastEmpty + 1)]);

        var replayed = Bench.Repeat(bench.Runs, () =>
            bench.Once(bench.Gvc, "replay", model, bench.Write("walk.log", string.Join('\n', log)))
        );
        Console.WriteLine($"replaying {LogLines:N0} lines on the sliding window: {replayed}");
    }
}
