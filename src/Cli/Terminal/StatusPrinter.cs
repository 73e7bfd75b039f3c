using System.Text.Json;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Http;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints what is known of stored jobs, and gives the exit code.</summary>
internal sealed class StatusPrinter(TextWriter output, OutputStyle style)
{
    private const int StatesColumn = 2;

    public int Print(List<JobView> jobs)
    {
        if (style == OutputStyle.Json)
            return Write(JsonSerializer.Serialize(new JobList(jobs), JobJson.Contract.JobList));

        return Write(
            jobs.Count == 0
                ? "no jobs"
                : Table([
                    ["JOB", "STATUS", "STATES", "CREATED", "COMMAND"],
                    .. jobs.Select(CellsOf),
                ])
        );
    }

    public int Print(JobView job)
    {
        if (style == OutputStyle.Json)
            return Write(JsonSerializer.Serialize(job, JobJson.Contract.JobView));

        if (job.Status == JobStatus.Deleted)
            return Write($"deleted {job.Job}");

        var known = FactsOf(job).Where(fact => fact.Value is not null);
        return Write(string.Join('\n', known.Select(fact => $"{fact.Name, -12}{fact.Value}")));
    }

    private static string[] CellsOf(JobView job) =>
        [
            job.Job,
            job.Status.Word(),
            $"{job.States:N0}",
            $"{job.Created?.ToLocalTime():yyyy-MM-dd HH:mm}",
            CommandOf(job),
        ];

    private static string Table(string[][] rows)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToList();
        string Padded(string cell, int column) =>
            column == StatesColumn ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);

        return string.Join('\n', rows.Select(row => string.Join("  ", row.Select(Padded)).TrimEnd()));
    }

    private static (string Name, string? Value)[] FactsOf(JobView job) =>
        [
            ("job", job.Job),
            ("command", CommandOf(job)),
            ("status", StatusOf(job)),
            ("error", job.Result?.Error?.Message),
            ("phase", job.Progress is null ? null : PhaseOf(job.Progress)),
            ("verdicts", VerdictsOf(job)),
            ("states", $"{job.States:N0}"),
            ("memory", job.Progress is null ? null : Sizes.Format(job.Progress.Memory)),
            ("shards", $"{job.Shards}"),
            ("checkpoint", job.Checkpoint is null ? null : Describe(job.Checkpoint)),
            ("recoveries", $"{job.Recoveries}"),
        ];

    private static string CommandOf(JobView job) => $"{job.Command?.Word()} {job.Title}";

    private static string? VerdictsOf(JobView job) =>
        (job.Result?.Properties ?? job.Properties) is { } properties
            ? string.Join(", ", properties.Select(property => $"{property.Name}: {property.Verdict}"))
            : null;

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
        output.WriteLine(text);
        output.Flush();
        return ExitCodes.Success;
    }
}
