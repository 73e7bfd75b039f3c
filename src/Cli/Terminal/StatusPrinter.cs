using System.Text.Json;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Http;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints what is known of stored jobs, and gives the exit code.</summary>
internal sealed class StatusPrinter(Streams streams, OutputStyle style)
{
    public int Print(List<JobView> jobs)
    {
        if (style == OutputStyle.Json)
            return Write(JsonSerializer.Serialize(new JobList(jobs), JobJson.Contract.JobList));

        if (jobs.Count == 0)
            return Write("no jobs");

        new JobTable(streams).Print(jobs);
        return Finish();
    }

    public int PrintDeleted(List<JobView> jobs)
    {
        if (jobs is [var only])
            return Print(only);

        return style == OutputStyle.Json
            ? Print(jobs)
            : Write(string.Join('\n', jobs.Select(job => $"deleted {job.Job}")));
    }

    public int Print(JobView job)
    {
        if (style == OutputStyle.Json)
            return Write(JsonSerializer.Serialize(job, JobJson.Contract.JobView));

        if (job.Status == JobStatus.Deleted)
            return Write($"deleted {job.Job}");

        foreach (var (name, value) in FactsOf(job).Where(fact => fact.Value is not null))
            Wrapping.Write(streams.Out, $"{name, -12}", value!, streams.Width);
        return Finish();
    }

    private static (string Name, string? Value)[] FactsOf(JobView job) =>
        [
            ("job", job.Job),
            ("command", JobWords.Question(job)),
            ("status", StatusOf(job)),
            ("error", job.Result?.Error?.Message),
            ("phase", job.Progress is null ? null : PhaseOf(job.Progress)),
            ("found", job.Found),
            ("verdicts", VerdictsOf(job)),
            ("states", JobWords.States(job)),
            ("walks", (job.Result?.Runs ?? job.Progress?.Runs) is { } runs ? $"{runs:N0}" : null),
            ("time", JobWords.Time(job)),
            ("memory", JobWords.Memory(job)),
            ("outlook", job.Progress is { } now ? OutlookOf(now) : null),
            ("priority", job.Priority is { } priority ? $"{priority}" : null),
            ("shards", $"{job.Shards}"),
            ("checkpoint", job.Checkpoint is null ? null : Describe(job.Checkpoint)),
            ("recoveries", $"{job.Recoveries}"),
        ];

    private static string? VerdictsOf(JobView job) =>
        (job.Result?.Properties ?? job.Properties) is { } properties
            ? string.Join(", ", properties.Select(property => $"{property.Name}: {property.Verdict}"))
            : null;

    private static string? OutlookOf(JobProgress now)
    {
        string?[] parts = [JobWords.Frontier(now), JobWords.MemoryOutlook(now)];
        return string.Join(", ", parts.OfType<string>()) is [_, ..] outlook ? outlook : null;
    }

    private static string StatusOf(JobView job)
    {
        var hasNews = job.Reason is not null && job.Status != JobStatus.Cancelled;
        return hasNews ? $"{job.Status.Word()}: {job.Reason}" : job.Status.Word();
    }

    private static string PhaseOf(JobProgress now)
    {
        var phase = $"{now.Phase} {now.Property}".TrimEnd();
        return now.Round is null ? phase : $"{phase}, round {now.Round:N0}";
    }

    private static string Describe(CheckpointView last) =>
        $"{last.States:N0} states, at {last.Time.ToLocalTime():yyyy-MM-dd HH:mm:ss}";

    private int Write(string text)
    {
        streams.Out.WriteLine(text);
        return Finish();
    }

    private int Finish()
    {
        streams.Out.Flush();
        return ExitCodes.Success;
    }
}
