using System.Globalization;
using Akka.Actor;
using GlobalVars.Benchmarks;

// What the start-up suite compares gvc with.
if (args is ["empty-actor-system"])
{
    ActorSystem.Create(
        "empty",
        "akka { loggers = [], stdout-loglevel = OFF, coordinated-shutdown.run-by-clr-shutdown-hook = off }"
    );
    return 0;
}

string? Option(string name) =>
    args.FirstOrDefault(arg => arg.StartsWith(name + "=", StringComparison.Ordinal))?[(name.Length + 1)..];
int Runs(string option) => Option(option) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : 3;

using var bench = new Bench(Option("--gvc"), Runs("--runs"));
if (Option("--baseline") is { } otherBuild)
{
    using var baseline = new Bench(otherBuild, bench.Runs);
    new BaselineSuite(bench, baseline, Option("--only")?.Split(',') ?? []).Run();
    return 0;
}

var suites = new Dictionary<string, Action<Bench>>
{
    ["peers"] = _ => new Peers(bench, Runs("--peer-runs")).Run(),
    ["ltsmin"] = _ => LtsminSuite.Run(bench, Runs("--peer-runs")),
    ["protocols"] = _ => new Peers(bench, Runs("--peer-runs")).RunProtocols(),
    ["tlc"] = _ => TlcSuite.Run(bench, Runs("--peer-runs")),
    ["data"] = DataSuite.Run,
    ["liveness"] = LivenessSuite.Run,
    ["spin-fairness"] = LivenessSuite.AgainstSpin,
    ["ltl"] = LtlSuite.Run,
    ["refinement"] = _ => RefinementSuite.Run(bench, Runs("--peer-runs")),
    ["walks"] = WalkSuite.Simulate,
    ["coverage"] = WalkSuite.Coverage,
    ["reductions"] = ReductionSuite.Run,
    ["analysis"] = Suites.Analysis,
    ["quotients"] = _ => QuotientSuite.Run(bench, Runs("--peer-runs")),
    ["narrow"] = Suites.Narrow,
    ["shapes"] = ShapeSuite.Run,
    ["encodings"] = Suites.Encodings,
    ["startup"] = Suites.Startup,
    ["cluster"] = ClusterSuite.Run,
    ["shards"] = ClusterSuite.Shards,
    ["workers"] = ClusterSuite.Workers,
    ["checkpoints"] = Suites.Checkpoints,
    ["scale"] = Suites.Scale,
    ["wide"] = Suites.Wide,
    ["largest"] = Suites.Largest,
    ["spill"] = SpillSuite.Run,
    ["largest-spill"] = SpillSuite.Largest,
    ["inputs"] = Suites.Inputs,
};

var chosen = args.Where(arg => !arg.Contains('=', StringComparison.Ordinal)).ToList();
if (!chosen.TrueForAll(suites.ContainsKey))
{
    const string Usage = "dotnet run --project benchmarks -c Release -- [--runs=3] [--gvc=PATH]";
    Console.Error.WriteLine($"usage: {Usage} [--peer-runs=3] [{string.Join(" | ", suites.Keys)}]...");
    Console.Error.WriteLine($"   or: {Usage} --baseline=PATH [--only=TEXT,...]");
    return 2;
}

// The first of those is part of another, and the others need a machine to themselves for long.
foreach (var name in chosen.Count > 0 ? chosen : [.. suites.Keys.Except(["ltsmin", "largest", "largest-spill"])])
{
    Console.WriteLine($"\n## {name}");
    suites[name](bench);
}

return 0;
