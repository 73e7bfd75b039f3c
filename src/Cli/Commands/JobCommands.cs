using System.CommandLine;
using System.CommandLine.Parsing;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol;
using GlobalVars.Store.Events;

namespace GlobalVars.Cli.Commands;

/// <summary>The commands that start a job.</summary>
internal static class JobCommands
{
    private const string StandardInput = "-";
    private const string Equivalences =
        "strong, state-based, stateless, branching, divergence-branching, weak, trace or weak-trace";

    private const string Preorders = "trace, weak-trace, failures or failures-divergence";

    private static readonly Argument<string> Input = new("INPUT")
    {
        Description = "A .gvpa model or an .aut file, perhaps in gzip; - for standard input.",
    };
    private static readonly Argument<string[]> Inputs = new("INPUT")
    {
        Description = "One model, or two models or .aut files.",
        Arity = new ArgumentArity(1, 2),
    };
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
        $"{Equivalences}. Default: state-based to compare models, and else strong."
    );
    private static readonly Option<string> Preorder = Flags.One(
        "--preorder",
        "P",
        $"Ask instead whether the left refines the right: {Preorders}."
    );

    private static readonly Option<string[]> Tau = Flags.Many(
        "--tau",
        "LABEL",
        "A label of an .aut input that is silent, beside tau. In a pattern such as 'c(_, _)', _ is any argument."
    );
    private static readonly Option<string> OutTau = Flags.One(
        "--out-tau",
        "LABEL",
        "How an .aut output spells the silent step. CADP needs i. Default: tau."
    );

    private static readonly Option<bool> Por = new("--por")
    {
        Description = "Partial-order reduction: explore only some orders of independent steps.",
    };

    private static readonly Option<bool> Symmetry = new("--symmetry")
    {
        Description = "Explore one state for all its permutations of symmetric types.",
    };

    private static readonly Option<bool> Coverage = new("--coverage")
    {
        Description = "Count the transitions that take each step of the text, and list those never taken.",
    };

    private static readonly Option<string[]> Show = Flags.Many(
        "--show",
        "EXPR",
        "Show the value of this expression after each step of a trace."
    );

    private static readonly Option<string> Runs = Flags.One(
        "--runs",
        "N",
        $"The most walks. Default: {WalkDefaults.Runs:N0}, {WalkDefaults.WrittenRuns} with --out, "
            + "and no bound with --time."
    );
    private static readonly Option<string> Depth = Flags.One(
        "--depth",
        "D",
        $"The most steps of a walk. Default: {WalkDefaults.Depth}."
    );
    private static readonly Option<string> Seed = Flags.One(
        "--seed",
        "S",
        "A number that repeats the walks. Default: a new one."
    );
    private static readonly Option<string> Time = Flags.One("--time", "SECONDS", "Stop after this long.");
    private static readonly Option<string> WalksOut = Flags.One(
        "--out",
        "FILE",
        "Write each walk as a line of JSON, with .gz to pack them, or to standard output with -."
    );

    private static Option[] Common => [Flags.Init, Flags.Define, Tau, Shards, Job, .. Flags.Running];

    public static Verb[] All() => [Explore(), Check(), Simulate(), Compare(), Reduce()];

    /// <summary>Prints how a job ended and, if it can go on, the command for that. Returns the exit code.</summary>
    public static int Finish(Invocation run, IJobs jobs, JobResult result)
    {
        var printer = new ResultPrinter(run.Streams, run.Style);
        if (result.Status is JobStatus.Queued or JobStatus.Running)
            return printer.PrintAccepted(result);

        var canGoOn = jobs.IsStored && result.Status is JobStatus.Incomplete or JobStatus.Cancelled;
        if (canGoOn)
            result = result with
            {
                Resume = $"gvc resume {Shell.Quote(result.Job!)}{jobs.Locator}{HigherLimit(run, result)}",
            };

        return printer.Print(result);
    }

    /// <summary>An input that is read when it is needed.</summary>
    public static JobInput InputAt(Invocation run, string path) =>
        path == StandardInput
            ? new JobInput("stdin") { Open = run.Streams.OpenIn, Disk = new DiskFiles() }
            : new JobInput(path) { Open = () => OpenInput(path), Disk = new DiskFiles() };

    private static Verb Explore() =>
        new(
            "explore",
            "Count the reachable states and transitions, and write the graph if asked.",
            [Input, Flags.Out, OutTau, Por, Symmetry, Coverage, Show, .. Common]
        )
        {
            Run = run => RunAsync(run, Request(run, JobKind.Explore)),
            Examples =
            [
                "explore examples/philosophers.gvpa -D N=15",
                "explore examples/german.gvpa -D N=5 --symmetry",
                "explore examples/traffic-light.gvpa --out light.svg",
                "explore examples/unbounded.gvpa --max-states 1e6 --json",
            ],
        };

    private static Verb Check() =>
        new(
            "check",
            "Decide formulas: those given, or else every prop of the model, or else freedom from deadlock.",
            [Input, Prop, Formula, Por, Symmetry, Coverage, Show, .. Common]
        )
        {
            Run = run => RunAsync(run, Request(run, JobKind.Check) with { Properties = Properties(run.Parsed) }),
            Examples =
            [
                "check examples/broken-lock.gvpa",
                "check examples/leader.gvpa -D N=100 --prop at_most_one --por",
                "check examples/peterson.gvpa --prop no_starvation --formula '<true*.enter(1)>true'",
            ],
        };

    private static Verb Simulate() =>
        new(
            "simulate",
            "Look for a run-time error or a failing safety prop on random walks, in a model of any size.",
            [Input, Prop, Formula, Runs, Depth, Seed, Time, WalksOut, Show, .. Common.Except([Tau, Flags.MaxStates])]
        )
        {
            Run = run =>
                RunAsync(
                    run,
                    Request(run, JobKind.Simulate) with
                    {
                        Properties = Properties(run.Parsed),
                        Runs = run.Count(Runs),
                        Depth = run.Count(Depth),
                        Seed = run.Count(Seed),
                        Time = run.Seconds(Time),
                        Out = run.Text(WalksOut) is { } path ? Outputs.NameOf(path) : null,
                    }
                ),
            Examples =
            [
                "simulate examples/raft.gvpa -D N=3 -D CARELESS=1",
                "simulate examples/german.gvpa -D N=8 --time 60 --depth 1000",
                "simulate examples/sliding-window.gvpa --runs 10 --seed 1 --out walks.jsonl",
            ],
        };

    private static Verb Compare() =>
        new(
            "compare",
            "Decide whether two processes are equivalent, or one refines the other, and show why not.",
            [Inputs, Left, Right, Equivalence, Preorder, .. Common]
        )
        {
            Run = run =>
                RunAsync(run, Request(run, JobKind.Compare) with { Left = run.Text(Left), Right = run.Text(Right) }),
            Examples =
            [
                "compare examples/congruence.gvpa --left P --right Q --equivalence stateless",
                "compare a.aut b.aut --equivalence branching --tau i",
                "compare design.gvpa specification.gvpa --preorder failures",
            ],
        };

    private static Verb Reduce() =>
        new("reduce", "Minimise modulo bisimilarity.", [Input, Equivalence, Flags.Out, OutTau, .. Common])
        {
            Run = run => RunAsync(run, Request(run, JobKind.Reduce)),
            Examples = ["reduce examples/peterson.gvpa --equivalence branching --out peterson.aut"],
        };

    // The option that would let the job get further, if a limit stopped it.
    private static string HigherLimit(Invocation run, JobResult result)
    {
        const long FewestBytes = 256L << 20;
        switch (result.Limit)
        {
            case LimitNames.States:
                return $" --max-states {result.States * 10}";
            case LimitNames.Picture:
                return $" --out {Shell.Quote($"{result.Job}.aut")}";
            case LimitNames.Memory:
                var tooLittle = run.Limits.MaxMemory ?? result.Statistics?.PeakMemory ?? 0;
                var size = Sizes.Format(Math.Max(FewestBytes, tooLittle * 2));
                return $" --max-memory {size.Replace(" ", "", StringComparison.Ordinal)}";
            default:
                return "";
        }
    }

    private static FileStream OpenInput(string path)
    {
        try
        {
            return Directory.Exists(path) ? throw new IOException("it is a folder") : File.OpenRead(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"cannot read the file: {OutputFile.Describe(e)}", path);
        }
    }

    // In the order given, however --prop and --formula are mixed.
    private static List<PropertyRequest> Properties(ParseResult parsed)
    {
        bool IsValueOf(Option option, Token token) =>
            parsed.GetResult(option)?.Tokens.Any(value => ReferenceEquals(value, token)) == true;

        var properties = new List<PropertyRequest>();
        foreach (var token in parsed.Tokens)
        {
            if (IsValueOf(Prop, token))
                properties.Add(new PropertyRequest(Name: token.Value));
            else if (IsValueOf(Formula, token))
                properties.Add(new PropertyRequest(Formula: token.Value));
        }

        return properties;
    }

    private static JobRequest Request(Invocation run, JobKind kind)
    {
        var paths =
            kind == JobKind.Compare ? run.Parsed.GetRequiredValue(Inputs) : [run.Parsed.GetRequiredValue(Input)];
        if (paths is [StandardInput, StandardInput])
            throw new ModelException("only one of the inputs can be standard input");

        return new JobRequest
        {
            Command = kind,
            Inputs = Array.ConvertAll(paths, path => InputAt(run, path)),
            Defines = run.Defines(),
            Init = run.Text(Flags.Init),
            Equivalence = run.Value(Equivalence, Equivalences, EnumWords.Parse<Bisimilarity>),
            Preorder = run.Value(Preorder, Preorders, EnumWords.Parse<Preorder>),
            Tau = run.Parsed.GetValue(Tau),
            Por = run.Parsed.GetValue(Por),
            Symmetry = run.Parsed.GetValue(Symmetry),
            Coverage = run.Parsed.GetValue(Coverage),
            Show = run.Parsed.GetValue(Show),
            Out = run.Out,
            OutTau = run.Text(OutTau),
            Job = run.Text(Job),
            Shards = run.Number(Shards),
            MaxStates = run.Limits.MaxStates,
            MaxMemory = run.Limits.MaxMemory,
            CheckpointEvery = run.Limits.CheckpointEvery,
            Priority = run.Limits.Priority,
        };
    }

    private static async Task<int> RunAsync(Invocation run, JobRequest request)
    {
        await using var jobs = JobSource.Open(run);
        return Finish(run, jobs, await jobs.RunAsync(request, run.Attendance));
    }
}
