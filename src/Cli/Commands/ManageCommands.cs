using System.CommandLine;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Commands;

/// <summary>The commands on jobs that exist.</summary>
internal static class ManageCommands
{
    private static readonly Argument<string> Job = new("JOB") { Description = "The job's name." };
    private static readonly Option<bool> Wait = new("--wait")
    {
        Description = "Wait until the job stops, and give its result and exit code.",
    };

    public static Verb[] All() =>
        [
            new("jobs", "List the stored jobs.", Flags.Where)
            {
                Run = WithJobs(ListAsync),
                Examples = ["jobs", "jobs --cluster http://127.0.0.1:7400"],
            },
            new("status", "Show how far a job is.", [Job, Wait, Flags.Out, .. Flags.Where])
            {
                Run = WithJobs(StatusAsync),
                Examples = ["status big", "status big --wait --cluster http://127.0.0.1:7400"],
            },
            new(
                "resume",
                "Go on with a job from its last checkpoint, or show the result of a finished one.",
                [Job, Flags.Out, .. Flags.Running]
            )
            {
                Run = WithJobs(ResumeAsync),
                Examples = ["resume big", "resume big --max-memory 32G"],
            },
            new("cancel", "Stop a job after a checkpoint. It can be resumed.", [Job, .. Flags.Where])
            {
                Run = WithJobs(CancelAsync),
                Examples = ["cancel big"],
            },
            new("delete", "Remove a job with its checkpoints and result.", [Job, .. Flags.Where])
            {
                Run = WithJobs(DeleteAsync),
                Examples = ["delete big"],
            },
        ];

    private static async Task<int> ListAsync(Invocation run, IJobs jobs) => Printer(run).Print(await jobs.ListAsync());

    private static async Task<int> StatusAsync(Invocation run, IJobs jobs)
    {
        if (!run.Parsed.GetValue(Wait))
            return Printer(run).Print(await jobs.StatusAsync(Name(run)));

        var result = await jobs.WaitAsync(Name(run), run.Out);
        return JobCommands.Finish(run, jobs, result);
    }

    private static async Task<int> ResumeAsync(Invocation run, IJobs jobs)
    {
        var result = await jobs.ResumeAsync(Name(run), run.Limits with { Out = run.Out }, run.Attendance);
        return JobCommands.Finish(run, jobs, result);
    }

    private static async Task<int> CancelAsync(Invocation run, IJobs jobs) =>
        Printer(run).Print(await jobs.CancelAsync(Name(run)));

    private static async Task<int> DeleteAsync(Invocation run, IJobs jobs)
    {
        await jobs.DeleteAsync(Name(run));
        return Printer(run).Print(new JobView(Name(run), JobStatus.Deleted));
    }

    private static string Name(Invocation run) => run.Parsed.GetRequiredValue(Job);

    private static StatusPrinter Printer(Invocation run) => new(run.Streams.Out, run.Style);

    private static Func<Invocation, Task<int>> WithJobs(Func<Invocation, IJobs, Task<int>> act) =>
        async run =>
        {
            await using var jobs = JobSource.Open(run);
            return await act(run, jobs);
        };
}
