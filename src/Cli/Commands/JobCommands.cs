using System.CommandLine;
using GlobalVars.Calculus;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Protocol;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Cli.Commands;

/// <summary>The commands that start a job.</summary>
internal static class JobCommands
{
    private static readonly Argument<string> Input = new("INPUT") { Description = "A .gvpa model or an .aut file." };
    private static readonly Option<string> Shards = Flags.One("--shards", "N", "The number of hash partitions. Default: one for each core, and on a cluster two.");
    private static readonly Option<string> Job = Flags.One("--job", "NAME", "Name the job, and store it from the start.");

    private static Option[] Common => [Flags.Define, Shards, Job, .. Flags.Running];

    public static IEnumerable<Verb> All() =>
    [
        new(
            "explore",
            "Count the reachable states and transitions, and write the graph if asked.",
            run => RunAsync(run, Request(run, JobKind.Explore, [run.Parsed.GetRequiredValue(Input)])),
            ["explore examples/philosophers.gvpa -D N=15", "explore examples/traffic-light.gvpa --out light.svg", "explore examples/unbounded.gvpa --max-states 1e6 --json"],
            [Input, Flags.Out, Flags.Init, .. Common]),
    ];

    /// <summary>Prints how a job ended and, if it can go on, the command for that.</summary>
    public static int Finish(Invocation run, IJobs jobs, JobResult result)
    {
        if (result.Status is JobStatus.Queued or JobStatus.Running) return new ResultPrinter(run.Streams, run.Json).Accepted(result);
        if (result.Status is JobStatus.Incomplete or JobStatus.Cancelled && jobs.IsStored)
        {
            var higher = result.Limit switch
            {
                "states" => $" --max-states {result.States * 10}",
                "memory" => $" --max-memory {Sizes.Format(Math.Max(256L << 20, (run.Limits.MaxMemory ?? result.Statistics?.PeakMemory ?? 0) * 2)).Replace(" ", "", StringComparison.Ordinal)}",
                _ => "",
            };
            result = result with { Resume = $"gvc resume {Shell.Quote(result.Job!)}{jobs.Locator}{higher}" };
        }
        return new ResultPrinter(run.Streams, run.Json).Print(result);
    }

    public static Dictionary<string, string> Defines(Invocation run)
    {
        var defines = new Dictionary<string, string>();
        foreach (var define in run.Parsed.GetValue(Flags.Define) ?? [])
        {
            if (define.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } value]) throw new ModelException($"-D takes NAME=VALUE, not '{define}'");
            defines[name] = value;
        }
        return defines;
    }

    public static JobInput Read(string path)
    {
        try
        {
            if (Directory.Exists(path)) throw new IOException("it is a folder");
            // One byte past the limit is enough to refuse the file, even if it never ends.
            using var file = File.OpenRead(path);
            using var content = new MemoryStream();
            var buffer = new byte[1 << 14];
            while (content.Length <= Limits.SourceBytes && file.Read(buffer) is > 0 and var count) content.Write(buffer, 0, count);
            return new JobInput(path, Content: content.ToArray());
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"cannot read the file: {OutputFile.Describe(e)}", path);
        }
    }

    private static JobRequest Request(Invocation run, JobKind kind, string[] inputs) => new()
    {
        Command = kind,
        Inputs = [.. inputs.Select(Read)],
        Defines = Defines(run),
        Init = run.Text(Flags.Init),
        Out = run.Out,
        Job = run.Text(Job),
        Shards = run.Number(Shards),
        MaxStates = run.Limits.MaxStates,
        MaxMemory = run.Limits.MaxMemory,
        CheckpointEvery = run.Limits.CheckpointEvery,
    };

    private static async Task<int> RunAsync(Invocation run, JobRequest request)
    {
        await using var jobs = run.Jobs();
        return Finish(run, jobs, await jobs.RunAsync(request, run.Parsed.GetValue(Flags.Detach)));
    }
}
