using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace GlobalVars.Benchmarks;

/// <summary>The medians of some runs of a whole process, and what the last one printed.</summary>
internal sealed record Timing(double Seconds, double Megabytes, string Output)
{
    /// <summary>From the disks themselves in one run, and so without what the system's cache has served.</summary>
    public double MegabytesRead { get; init; }

    public JsonNode Json => JsonNode.Parse(Output)!;

    public double Bytes => Megabytes * (1 << 20);

    public long this[string field] => (long)Json[field]!;

    /// <summary>This run, if it is a check whose first prop holds.</summary>
    public Timing Holding()
    {
        Bench.Require((bool)Json["properties"]![0]!["holds"]!, "the prop fails");
        return this;
    }

    public static Timing MedianOf(List<Timing> runs) =>
        new(
            Bench.Median(runs.Select(run => run.Seconds)),
            Bench.Median(runs.Select(run => run.Megabytes)),
            runs[^1].Output
        );

    /// <summary>Several processes as one, with the output of the last.</summary>
    public static Timing InSequence(params Timing[] steps) =>
        new(steps.Sum(step => step.Seconds), steps.Max(step => step.Megabytes), steps[^1].Output);

    /// <summary>The number in the last place of the output where the pattern matches.</summary>
    public long Number(string pattern)
    {
        var number = Regex.Matches(Output, pattern)[^1].Groups[1].Value;
        return (long)double.Parse(number, CultureInfo.InvariantCulture);
    }

    public override string ToString() => $"{Seconds:0.00} s, {Megabytes:0} MB";
}

/// <summary>Runs and times one build of gvc, and other tools, in a scratch folder. It needs GNU time.</summary>
internal sealed class Bench : IDisposable
{
    private static readonly string[] NoCheckpoints = ["--checkpoint-every", "1e6"];

    // Anything but a wrong input.
    private static readonly int[] GvcExitCodes = [0, 1, 3];

    private readonly Lazy<string> _gvc;

    /// <param name="gvc">Null builds the tool with ReadyToRun, as it is installed.</param>
    public Bench(string? gvc, int runs)
    {
        _gvc = new Lazy<string>(() => gvc is null ? Publish("src/Cli", "gvc") : Path.GetFullPath(gvc));
        Runs = runs;
    }

    public static string Root { get; } = FindRoot();

    public string Folder { get; } = Directory.CreateTempSubdirectory("gvc-bench-").FullName;

    public string Store => Path.Join(Folder, "jobs.db");

    public string Gvc => _gvc.Value;

    public int Runs { get; }

    public static void Require(bool condition, string otherwise)
    {
        if (!condition)
            throw new InvalidOperationException($"The benchmark is void: {otherwise}");
    }

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        return (sorted[sorted.Count / 2] + sorted[(sorted.Count - 1) / 2]) / 2;
    }

    /// <summary>Null if the tool is not on the <c>PATH</c>.</summary>
    public static string? FolderOf(string tool) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .FirstOrDefault(folder => File.Exists(Path.Join(folder, tool)));

    public static string ExamplePath(string name) => Path.Join(Root, "examples", name + ".gvpa");

    public static string[] Example(string name, int n) => [ExamplePath(name), "-D", $"N={n}"];

    public static Timing Repeat(int times, Func<Timing> run) =>
        Timing.MedianOf([.. Enumerable.Range(0, times).Select(_ => run())]);

    /// <summary>
    /// Runs two things in turns, each going first every other time. So a drift in the machine's speed does not pass for
    /// a small difference between them.
    /// </summary>
    public static (List<Timing> First, List<Timing> Second) InTurns(int times, Func<Timing> first, Func<Timing> second)
    {
        var firsts = new List<Timing>();
        var seconds = new List<Timing>();
        for (var turn = 0; turn < times; turn++)
        {
            if (turn % 2 == 0)
                firsts.Add(first());
            seconds.Add(second());
            if (turn % 2 == 1)
                firsts.Add(first());
        }

        return (firsts, seconds);
    }

    public string Write(string name, string text)
    {
        var path = Path.Join(Folder, name);
        File.WriteAllText(path, text);
        return path;
    }

    public string Publish(string project, string program)
    {
        var output = Path.Join(Root, "artifacts", "benchmarks", program);
        string[] readyToRun = ["--use-current-runtime", "-p:PublishReadyToRun=true", "-p:SelfContained=false"];
        Once("dotnet", ["publish", Path.Join(Root, project), "-c", "Release", .. readyToRun, "-o", output]);
        return Path.Join(output, program);
    }

    /// <summary>The median of several <see cref="Run"/>s.</summary>
    public Timing Time(params string[] args) => Repeat(Runs, () => Run(args));

    /// <summary>Times gvc once. Unless the arguments say otherwise, it takes no checkpoint.</summary>
    public Timing Run(params string[] args)
    {
        var hasSchedule = args[0] is "status" or "delete" || args.Contains("--checkpoint-every");
        return Measure(GvcExitCodes, Gvc, [.. args, "--json", .. hasSchedule ? [] : NoCheckpoints]);
    }

    public Timing Once(string tool, params string[] args) => Measure([0], tool, args);

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "GlobalVars.Cluster.sln")))
            folder = folder.Parent!;

        return folder.FullName;
    }

    private Timing Measure(int[] exitCodes, string tool, string[] args)
    {
        var usage = Path.Join(Folder, "usage");
        var start = new ProcessStartInfo("/usr/bin/time", ["-f", "%M %I", "-o", usage, tool, .. args])
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["GVC_STORE"] = Store;
        start.Environment.Remove("GVC_CLUSTER");

        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        var seconds = clock.Elapsed.TotalSeconds;

        Require(
            exitCodes.Contains(process.ExitCode),
            $"{tool} {string.Join(' ', args)} failed:\n{output}{errors.Result}"
        );
        const double SectorsPerMegabyte = 2048;
        var figures = File.ReadLines(usage).Last().Split(' ');
        var peakKilobytes = double.Parse(figures[0], CultureInfo.InvariantCulture);
        var sectorsRead = double.Parse(figures[1], CultureInfo.InvariantCulture);
        return new Timing(seconds, peakKilobytes / 1024, output) { MegabytesRead = sectorsRead / SectorsPerMegabyte };
    }
}
