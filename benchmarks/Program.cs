using System.Globalization;
using Akka.Actor;
using GlobalVars.Benchmarks;

if (args is ["empty-actor-system"])
{
    ActorSystem.Create(
        "empty",
        "akka { loggers = [], stdout-loglevel = OFF, coordinated-shutdown.run-by-clr-shutdown-hook = off }"
    );
    return 0;
}

var suites = new Dictionary<string, Action<Bench>>
{
    ["peers"] = Peers.Run,
    ["analysis"] = Suites.Analysis,
    ["narrow"] = Suites.Narrow,
    ["encodings"] = Suites.Encodings,
    ["startup"] = Suites.Startup,
    ["cluster"] = ClusterSuite.Run,
    ["checkpoints"] = Suites.Checkpoints,
    ["scale"] = Suites.Scale,
    ["inputs"] = InputSuite.Run,
};
string? Option(string name) =>
    args.FirstOrDefault(a => a.StartsWith(name + "=", StringComparison.Ordinal))?[(name.Length + 1)..];
int Count(string name, int usual) => Option(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : usual;

var chosen = args.Where(a => !a.Contains('=', StringComparison.Ordinal)).ToList();
if (!chosen.TrueForAll(suites.ContainsKey))
{
    Console.Error.WriteLine(
        $"usage: dotnet run --project benchmarks -c Release -- [--runs=3] [--peer-runs=3] [--gvc=PATH] [{string.Join(" | ", suites.Keys)}]..."
    );
    return 2;
}
using var bench = new Bench(Option("--gvc"), Count("--runs", 3), Count("--peer-runs", 3));
foreach (var name in chosen.Count > 0 ? chosen : [.. suites.Keys])
{
    Console.WriteLine($"\n## {name}");
    suites[name](bench);
}
return 0;
