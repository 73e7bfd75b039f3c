using System.Text.Json;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints what is known of stored jobs.</summary>
internal sealed class StatusPrinter(TextWriter output, bool json)
{
    public int Print(List<JobView> jobs)
    {
        if (json)
            return Line(JsonSerializer.Serialize(new JobList(jobs), JobJson.Contract.JobList));
        if (jobs.Count == 0)
            return Line("no jobs");
        string[][] rows =
        [
            ["JOB", "STATUS", "STATES", "CREATED", "COMMAND"],
            .. jobs.Select(j =>
                new[]
                {
                    j.Job,
                    j.Status.Word(),
                    $"{j.States:N0}",
                    $"{j.Created?.ToLocalTime():yyyy-MM-dd HH:mm}",
                    $"{j.Command?.Word()} {j.Title}",
                }
            ),
        ];
        var widths = rows[0].Select((_, column) => rows.Max(r => r[column].Length)).ToList();
        return Line(
            string.Join(
                '\n',
                rows.Select(row =>
                    string.Join(
                            "  ",
                            row.Select((cell, c) => c == 2 ? cell.PadLeft(widths[c]) : cell.PadRight(widths[c]))
                        )
                        .TrimEnd()
                )
            )
        );
    }

    public int Print(JobView job)
    {
        if (json)
            return Line(JsonSerializer.Serialize(job, JobJson.Contract.JobView));
        if (job.Status == JobStatus.Deleted)
            return Line($"deleted {job.Job}");
        (string, string?)[] lines =
        [
            ("job", job.Job),
            ("command", $"{job.Command?.Word()} {job.Title}"),
            (
                "status",
                job.Status.Word() + (job.Reason is null || job.Status == JobStatus.Cancelled ? "" : $": {job.Reason}")
            ),
            ("error", job.Result?.Error?.Message),
            (
                "phase",
                job.Progress is { } now
                    ? $"{now.Phase} {now.Property}".TrimEnd() + (now.Round is null ? "" : $", round {now.Round:N0}")
                    : null
            ),
            ("states", $"{job.States:N0}"),
            ("memory", job.Progress is null ? null : Sizes.Format(job.Progress.Memory)),
            ("shards", $"{job.Shards}"),
            (
                "checkpoint",
                job.Checkpoint is { } last
                    ? $"{last.States:N0} states, at {last.Time.ToLocalTime():yyyy-MM-dd HH:mm:ss}"
                    : null
            ),
            ("recoveries", $"{job.Recoveries}"),
        ];
        return Line(string.Join('\n', lines.Where(l => l.Item2 is not null).Select(l => $"{l.Item1, -12}{l.Item2}")));
    }

    private int Line(string text)
    {
        output.WriteLine(text);
        output.Flush();
        return 0;
    }
}
