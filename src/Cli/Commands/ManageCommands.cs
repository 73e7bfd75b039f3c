using System.CommandLine;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Cli.Commands;

/// <summary>The commands on jobs that exist.</summary>
internal static class ManageCommands
{
    private static readonly Argument<string> Job = new("JOB") { Description = "The job's name." };
    private static readonly Option<bool> Wait = new("--wait")
    {
        Description = "Wait until the job stops, and give its result and exit code.",
    };

    public static IEnumerable<Verb> All() =>
        [
            new(
                "jobs",
                "List the stored jobs.",
                With(async (_, jobs, print) => print.Print(await jobs.ListAsync())),
                ["jobs", "jobs --cluster http://127.0.0.1:7400"],
                Flags.Where
            ),
            new(
                "status",
                "Show how far a job is.",
                With(
                    async (run, jobs, print) =>
                        run.Parsed.GetValue(Wait)
                            ? JobCommands.Finish(run, jobs, await jobs.WaitAsync(Name(run), run.Out))
                            : print.Print(await jobs.StatusAsync(Name(run)))
                ),
                ["status big", "status big --wait --cluster http://127.0.0.1:7400"],
                [Job, Wait, Flags.Out, .. Flags.Where]
            ),
            new(
                "resume",
                "Go on with a job from its last checkpoint, or show the result of a finished one.",
                With(
                    async (run, jobs, _) =>
                        JobCommands.Finish(
                            run,
                            jobs,
                            await jobs.ResumeAsync(Name(run), run.Limits, run.Out, run.Parsed.GetValue(Flags.Detach))
                        )
                ),
                ["resume big", "resume big --max-memory 32G"],
                [Job, Flags.Out, .. Flags.Running]
            ),
            new(
                "cancel",
                "Stop a job after a checkpoint. It can be resumed.",
                With(async (run, jobs, print) => print.Print(await jobs.CancelAsync(Name(run)))),
                ["cancel big"],
                [Job, .. Flags.Where]
            ),
            new(
                "delete",
                "Remove a job with its checkpoints and result.",
                With(
                    async (run, jobs, print) =>
                    {
                        await jobs.DeleteAsync(Name(run));
                        return print.Print(new JobView(Name(run), JobStatus.Deleted));
                    }
                ),
                ["delete big"],
                [Job, .. Flags.Where]
            ),
        ];

    private static string Name(Invocation run) => run.Parsed.GetRequiredValue(Job);

    private static Func<Invocation, Task<int>> With(Func<Invocation, IJobs, StatusPrinter, Task<int>> act) =>
        async run =>
        {
            await using var jobs = run.Jobs();
            return await act(run, jobs, new StatusPrinter(run.Streams.Out, run.Json));
        };
}
