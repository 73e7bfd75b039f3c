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
    private static readonly Argument<string[]> Jobs = new("JOB")
    {
        Description = "The jobs' names.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Argument<string[]> Filter = new("WORD")
    {
        Description = "Only jobs with all these in their name, status, finding, command, inputs or constants.",
    };

    private static readonly Option<bool> Wait = new("--wait")
    {
        Description = "Wait until the job stops, and give its result and exit code.",
    };

    public static Verb[] All() =>
        [
            new("jobs", "List the stored jobs, with what they found.", [Filter, .. Flags.Where])
            {
                Run = WithJobs(ListAsync),
                Examples = ["jobs", "jobs peterson fail", "jobs --cluster http://127.0.0.1:7400"],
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
            new("delete", "Remove jobs with their checkpoints and results.", [Jobs, .. Flags.Where])
            {
                Run = WithJobs(DeleteAsync),
                Examples = ["delete big", "delete first second third"],
            },
        ];

    private static async Task<int> ListAsync(Invocation run, IJobs jobs)
    {
        var filter = new JobFilter(string.Join(' ', run.Parsed.GetValue(Filter) ?? []));
        return Printer(run).Print((await jobs.ListAsync()).FindAll(filter.Matches));
    }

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
        var names = run.Parsed.GetRequiredValue(Jobs).Distinct().ToList();

        // Of several, a name that is misspelt or still running is refused before any is deleted.
        foreach (var name in names.Count > 1 ? names : [])
        {
            if ((await jobs.StatusAsync(name)).Status == JobStatus.Running)
                throw new RefusedException(Refusal.Conflict, $"the job '{name}' is still running; cancel it first");
        }

        foreach (var name in names)
            await jobs.DeleteAsync(name);
        return Printer(run).PrintDeleted(names.ConvertAll(name => new JobView(name, JobStatus.Deleted)));
    }

    private static string Name(Invocation run) => run.Parsed.GetRequiredValue(Job);

    private static StatusPrinter Printer(Invocation run) => new(run.Streams, run.Style);

    private static Func<Invocation, Task<int>> WithJobs(Func<Invocation, IJobs, Task<int>> act) =>
        async run =>
        {
            await using var jobs = JobSource.Open(run);
            return await act(run, jobs);
        };
}
