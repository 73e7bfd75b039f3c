using System.CommandLine;
using System.CommandLine.Parsing;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Text;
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
    private static readonly Option<string> Shards = Flags.One(
        "--shards",
        "N",
        "The number of hash partitions. Default: one for each core, and on a cluster two."
    );
    private static readonly Option<string> Job = Flags.One(
        "--job",
        "NAME",
        "Name the job, and store it from the start."
    );

    private static readonly Argument<string[]> Inputs = new("INPUT")
    {
        Description = "One model, or two models or .aut files.",
        Arity = new ArgumentArity(1, 2),
    };
    private static readonly Option<string[]> Prop = Flags.Many("--prop", "NAME", "Check this prop of the model.");
    private static readonly Option<string[]> Formula = Flags.Many("--formula", "TEXT", "Check this formula.");
    private static readonly Option<string> Left = Flags.One(
        "--left",
        "TERM",
        "The left process. Default: the first input's 'init'."
    );
    private static readonly Option<string> Right = Flags.One(
        "--right",
        "TERM",
        "The right process. Default: the last input's 'init'."
    );
    private static readonly Option<string> Equivalence = Flags.One(
        "--equivalence",
        "E",
        "strong, state-based, stateless or branching. Default: state-based to compare models, and else strong."
    );
    private static readonly Option<string[]> Tau = Flags.Many(
        "--tau",
        "LABEL",
        "A label of an .aut input that is silent, beside tau."
    );

    private static Option[] Common => [Flags.Init, Flags.Define, Tau, Shards, Job, .. Flags.Running];

    public static IEnumerable<Verb> All() =>
        [
            new(
                "explore",
                "Count the reachable states and transitions, and write the graph if asked.",
                run => RunAsync(run, Request(run, JobKind.Explore, [run.Parsed.GetRequiredValue(Input)])),
                [
                    "explore examples/philosophers.gvpa -D N=15",
                    "explore examples/traffic-light.gvpa --out light.svg",
                    "explore examples/unbounded.gvpa --max-states 1e6 --json",
                ],
                [Input, Flags.Out, .. Common]
            ),
            new(
                "check",
                "Decide formulas: those given, or else every prop of the model, or else freedom from deadlock.",
                run =>
                    RunAsync(
                        run,
                        Request(run, JobKind.Check, [run.Parsed.GetRequiredValue(Input)]) with
                        {
                            Properties = Properties(run.Parsed),
                        }
                    ),
                [
                    "check examples/broken-lock.gvpa",
                    "check examples/peterson.gvpa --prop no_starvation --formula '<true*.enter(1)>true'",
                ],
                [Input, Prop, Formula, .. Common]
            ),
            new(
                "compare",
                "Decide whether two processes are bisimilar, and give a formula that tells them apart if not.",
                run =>
                    RunAsync(
                        run,
                        Request(run, JobKind.Compare, run.Parsed.GetRequiredValue(Inputs)) with
                        {
                            Left = run.Text(Left),
                            Right = run.Text(Right),
                        }
                    ),
                [
                    "compare examples/congruence.gvpa --left P --right Q --equivalence stateless",
                    "compare a.aut b.aut --equivalence branching --tau i",
                ],
                [Inputs, Left, Right, Equivalence, .. Common]
            ),
            new(
                "reduce",
                "Minimise modulo bisimilarity.",
                run => RunAsync(run, Request(run, JobKind.Reduce, [run.Parsed.GetRequiredValue(Input)])),
                ["reduce examples/peterson.gvpa --equivalence branching --out peterson.aut"],
                [Input, Equivalence, Flags.Out, .. Common]
            ),
        ];

    /// <summary>Prints how a job ended and, if it can go on, the command for that.</summary>
    public static int Finish(Invocation run, IJobs jobs, JobResult result)
    {
        if (result.Status is JobStatus.Queued or JobStatus.Running)
            return new ResultPrinter(run.Streams, run.Json).Accepted(result);
        if (result.Status is JobStatus.Incomplete or JobStatus.Cancelled && jobs.IsStored)
        {
            var higher = result.Limit switch
            {
                "states" => $" --max-states {result.States * 10}",
                "memory" =>
                    $" --max-memory {Sizes.Format(Math.Max(256L << 20, (run.Limits.MaxMemory ?? result.Statistics?.PeakMemory ?? 0) * 2)).Replace(" ", "", StringComparison.Ordinal)}",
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
            if (
                define.Split('=', 2, StringSplitOptions.TrimEntries)
                is not [{ Length: > 0 } name, { Length: > 0 } value]
            )
                throw new ModelException($"-D takes NAME=VALUE, not '{define}'");
            defines[name] = value;
        }
        return defines;
    }

    public static JobInput Read(string path) =>
        new(path)
        {
            Open = () =>
            {
                try
                {
                    return Directory.Exists(path) ? throw new IOException("it is a folder") : File.OpenRead(path);
                }
                catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
                {
                    throw new ModelException($"cannot read the file: {OutputFile.Describe(e)}", path);
                }
            },
        };

    // In the order given, however --prop and --formula are mixed.
    private static List<PropertyRequest> Properties(ParseResult parsed)
    {
        bool IsOf(Option option, Token token) =>
            parsed.GetResult(option)?.Tokens.Any(t => ReferenceEquals(t, token)) == true;
        return
        [
            .. parsed
                .Tokens.Where(t => IsOf(Prop, t) || IsOf(Formula, t))
                .Select(t =>
                    IsOf(Prop, t) ? new PropertyRequest(Name: t.Value) : new PropertyRequest(Formula: t.Value)
                ),
        ];
    }

    private static JobRequest Request(Invocation run, JobKind kind, string[] inputs) =>
        new()
        {
            Command = kind,
            Inputs = [.. inputs.Select(Read)],
            Defines = Defines(run),
            Init = run.Text(Flags.Init),
            Equivalence = run.Value(
                Equivalence,
                "strong, state-based, stateless or branching",
                EnumWords.Parse<Bisimilarity>
            ),
            Tau = run.Parsed.GetValue(Tau),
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
