using System.CommandLine;
using GlobalVars.Calculus;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Replaying;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol;

namespace GlobalVars.Cli.Commands;

/// <summary>It is no job: it runs in this process, and stores nothing.</summary>
internal static class ReplayCommand
{
    private static readonly Argument<string> Model = new("MODEL") { Description = "A .gvpa model." };
    private static readonly Argument<string> Log = new("LOG")
    {
        Description = "One label a line, or what --json printed; perhaps in gzip, and - for standard input.",
    };
    private static readonly Option<string[]> Tau = Flags.Many(
        "--tau",
        "ACTION",
        "An action that the log may leave out, beside tau: a name, a pattern such as 'send(_, 1)', "
            + "or a variable for its assignments."
    );
    private static readonly Option<string> Prop = Flags.One(
        "--prop",
        "NAME",
        "Replay this prop's trace of a result. Default: the first counterexample."
    );

    public static Verb Create() =>
        new(
            "replay",
            "Decide whether a log, or an old counterexample, is a run of the model.",
            [Model, Log, Tau, Prop, Flags.Init, Flags.Define, Flags.MaxMemory, Flags.Json]
        )
        {
            Run = RunAsync,
            Examples = ["replay examples/sliding-window.gvpa service.log", "replay fixed.gvpa old-result.json"],
        };

    private static async Task<int> RunAsync(Invocation run)
    {
        var (model, log) = (run.Parsed.GetRequiredValue(Model), run.Parsed.GetRequiredValue(Log));
        if ((model, log) is ("-", "-"))
            throw new ModelException("only one of the inputs can be standard input");

        var request = new ModelRequest
        {
            Input = JobCommands.InputAt(run, model),
            Defines = run.Defines(),
            Init = run.Text(Flags.Init),
        };
        JobResult Replay()
        {
            var replay = new LogReplay(request, run.Parsed.GetValue(Tau) ?? []);
            var input = JobCommands.InputAt(run, log);
            using var content = InputStream.Open(input.Name, input.Open!());
            return replay.Follow(input.Name, content, run.Text(Prop));
        }

        run.Limits.CheckLimits();
        var budget = MemoryLimits.BudgetFor("replaying", run.Limits.MaxMemory, taken: 0, run.Interrupt);
        var result = await ProgressDisplay.WhileAsync(
            run.Streams,
            "replaying",
            budget.RunAsync(Replay).WaitAsync(run.Interrupt)
        );
        return new ResultPrinter(run.Streams, run.Style).Print(result);
    }
}
