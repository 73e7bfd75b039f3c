using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace GlobalVars.Benchmarks;

/// <summary>The medians of some runs of a whole process, and what the last one printed.</summary>
internal sealed record Timing(double Seconds, double Megabytes, string Output)
{
    public JsonNode Json => JsonNode.Parse(Output)!;

    public long this[string field] => (long)Json[field]!;

    public override string ToString() => $"{Seconds:0.00} s, {Megabytes:0} MB";
}

/// <summary>Runs and times commands in a scratch folder. It needs GNU time.</summary>
internal sealed class Bench : IDisposable
{
    private static readonly string[] NoCheckpoints = ["--checkpoint-every", "1e6"];

    private readonly Lazy<string> _gvc;
    private readonly int _runs;

    /// <param name="gvc">Null builds the tool with ReadyToRun, as it is installed.</param>
    public Bench(string? gvc, int runs, int peerRuns)
    {
        (_gvc, _runs, PeerRuns) = (
            new(() => gvc is null ? Publish("src/Cli", "gvc") : Path.GetFullPath(gvc)),
            runs,
            peerRuns
        );
        var root = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(root.FullName, "GlobalVars.Cluster.sln")))
            root = root.Parent!;
        Root = root.FullName;
    }

    public string Root { get; }

    public string Folder { get; } = Directory.CreateTempSubdirectory("gvc-bench-").FullName;

    public string Gvc => _gvc.Value;

    public int PeerRuns { get; }

    public static void Require(bool condition, string what)
    {
        if (!condition)
            throw new InvalidOperationException($"The benchmark is void: {what}");
    }

    public static double Median(IEnumerable<double> values) =>
        values.Order().ToList() is var sorted ? (sorted[sorted.Count / 2] + sorted[(sorted.Count - 1) / 2]) / 2 : 0;

    public string[] Example(string name, int n) => [Path.Join(Root, "examples", name + ".gvpa"), "-D", $"N={n}"];

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Join(Folder, name), text);
        return Path.Join(Folder, name);
    }

    public string Publish(string project, string program)
    {
        var output = Path.Join(Root, "artifacts", "benchmarks", program);
        Once(
            "dotnet",
            "publish",
            Path.Join(Root, project),
            "-c",
            "Release",
            "--use-current-runtime",
            "-p:PublishReadyToRun=true",
            "-p:SelfContained=false",
            "-o",
            output
        );
        return Path.Join(output, program);
    }

    /// <summary>Times gvc. Unless the arguments say otherwise, it takes no checkpoint.</summary>
    public Timing Time(params string[] args) => Repeat(_runs, () => Run(args));

    public Timing Run(params string[] args) =>
        Measure(
            [0, 1, 3],
            Gvc,
            [
                .. args,
                "--json",
                .. args[0] is "status" or "delete" || args.Contains("--checkpoint-every") ? [] : NoCheckpoints,
            ]
        );

    public Timing Repeat(Func<Timing> run) => Repeat(_runs, run);

    public static Timing Repeat(int times, Func<Timing> run) =>
        Median([.. Enumerable.Range(0, times).Select(_ => run())]);

    /// <summary>Times two commands in turns, so that a drift in the machine's speed does not pass for a small difference between them.</summary>
    public (Timing First, Timing Second) Alternate(string[] first, string[] second)
    {
        var pairs = Enumerable.Range(0, _runs).Select(_ => (First: Run(first), Second: Run(second))).ToList();
        return (Median([.. pairs.Select(p => p.First)]), Median([.. pairs.Select(p => p.Second)]));
    }

    public Timing Once(string tool, params string[] args) => Measure([0], tool, args);

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static Timing Median(List<Timing> all) =>
        new(Median(all.Select(t => t.Seconds)), Median(all.Select(t => t.Megabytes)), all[^1].Output);

    private Timing Measure(int[] exitCodes, string tool, string[] args)
    {
        var usage = Path.Join(Folder, "usage");
        var start = new ProcessStartInfo("/usr/bin/time", ["-f", "%M", "-o", usage, tool, .. args])
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["GVC_STORE"] = Path.Join(Folder, "jobs.db");
        start.Environment.Remove("GVC_CLUSTER");
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (errors, output) = (process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEnd());
        process.WaitForExit();
        var seconds = clock.Elapsed.TotalSeconds;
        Require(
            exitCodes.Contains(process.ExitCode),
            $"{tool} {string.Join(' ', args)} failed:\n{output}{errors.Result}"
        );
        return new Timing(
            seconds,
            double.Parse(File.ReadLines(usage).Last(), CultureInfo.InvariantCulture) / 1024,
            output
        );
    }
}
