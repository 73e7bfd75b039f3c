using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Cli.Terminal;

internal enum OutputStyle
{
    Text,

    /// <summary>Exactly one object on standard output.</summary>
    Json,
}

/// <summary>Prints a result for people, or as the one JSON object, and gives its exit code.</summary>
internal sealed class ResultPrinter(Streams streams, OutputStyle style)
{
    private TextWriter Out => streams.Results;

    public int Print(JobResult result)
    {
        // What a job cost differs from run to run, so it is for the status and not for the result.
        if (style == OutputStyle.Json)
            Out.WriteLine(ResultJson.Write(result with { Statistics = null }));
        else if (result.Accepted is not null)
            PrintReplay(result);
        else if (
            result
            is { Error: null, States: not null }
                or { Error: null, Runs: not null }
                or { Limit: LimitNames.Picture }
        )
            PrintFindings(result);
        else
            PrintFiles(result.Files ?? []);
        Out.Flush();

        if (result.Error is { } error)
            PrintError(error);
        if (result is { Error: not null, Seed: { } seed })
            streams.Error.WriteLine($"  found with --seed {seed}");
        if (result.Reason is not null && result.Reason != result.Error?.Message)
            streams.Error.WriteLine($"incomplete: {result.Reason}");
        if (result.Resume is not null)
            streams.Error.WriteLine($"to go on: {result.Resume}");
        if (result.Advice is not null)
            streams.Error.WriteLine(result.Advice);

        return result.ExitCode;
    }

    /// <summary>For a job that was left to run on the cluster.</summary>
    public int PrintAccepted(JobResult result)
    {
        Out.WriteLine(style == OutputStyle.Json ? ResultJson.Write(result) : result.Job);
        Out.Flush();
        return ExitCodes.Success;
    }

    private static string HeadingOf(PropertyResult property, int steps)
    {
        var evidence = property.Holds == true ? "witness" : "counterexample";
        var heading = property.OneBranch == true ? $"one branch of a {evidence}" : evidence;
        var stem = steps == 0 ? null : Spelling.Count(steps, "step");
        var loop = property.Loop is null ? null : $"a loop of {Spelling.Count(property.Loop.Count, "step")}";
        if ((stem ?? loop) is null)
            return $"{heading}: {Article(property.Initial)} initial state";

        var length = string.Join(" and then ", new[] { stem, loop }.OfType<string>());
        var doubt = property.Shortest == false ? " (there may be a shorter one)" : "";
        return $"{heading}, {length}{Origin(property.Initial)}{doubt}:";
    }

    private static string Article(InitialView? initial) => initial is null ? "the" : "this";

    private static string Origin(InitialView? initial) => initial is null ? "" : " from this initial state";

    private void PrintFiles(IEnumerable<string> paths)
    {
        foreach (var path in paths)
            Out.WriteLine($"wrote {path}");
    }

    private void PrintFindings(JobResult result)
    {
        if (result.Equivalent is { } equivalent)
        {
            var verdict = streams.Paint(equivalent ? "equivalent" : "not equivalent", equivalent);
            Out.WriteLine($"{verdict} under {result.Equivalence!.Value.InWords()}");
        }

        if (result.Refines is { } refines)
            PrintRefinement(result, refines);

        if (result.Formula is not null)
            Out.WriteLine($"true on the left and false on the right:\n  {result.Formula}");
        foreach (var note in result.Note?.Split('\n') ?? [])
            PrintWrapped("", note);
        foreach (var property in result.Properties ?? [])
            PrintProperty(property);

        // The counts of a check or a comparison are of interest only when it has not got to its end.
        var isDone = result.Status == JobStatus.Done;
        if (!isDone && result.ReducedStates is null)
            Out.WriteLine("so far:");
        if (!isDone || result.Command is not (JobKind.Check or JobKind.Compare))
            PrintCounts(result);

        PrintEncoding(result);
        if (result.Reductions is { } reductions)
            Out.WriteLine($"reductions   {string.Join(", ", reductions)}");
        if (result.Coverage is { } coverage)
            new CoveragePrinter(Out, streams.Width).Print(coverage, result.CoverageIsPartial == true);
        if (result.Output is not (null or GraphFormats.StandardOutput))
            PrintFiles([result.Output]);
    }

    private void PrintReplay(JobResult result)
    {
        Out.WriteLine(streams.Paint(result.Accepted == true ? "accepted" : "not accepted", result.Accepted));
        foreach (var note in result.Note?.Split('\n') ?? [])
            PrintWrapped("  ", note);
        if (result.Enabled is { } enabled)
            PrintAllowed($"the model cannot take {result.Label} there", "take", enabled, result.MoreEnabled);
    }

    private void PrintCounts(JobResult result)
    {
        if (result.ReducedStates is not null)
        {
            Out.WriteLine($"states       {result.States:N0} → {result.ReducedStates:N0}");
            Out.WriteLine($"transitions  {result.Transitions:N0} → {result.ReducedTransitions:N0}");
            return;
        }

        if (result.Seed is { } seed)
        {
            PrintCount("walks", result.Runs);
            PrintCount("steps", result.Transitions);
            PrintCount("deadlocks", result.Deadlocks);
            Out.WriteLine($"seed         {seed}");
            return;
        }

        PrintCount("states", result.States);
        PrintCount("transitions", result.Transitions);
        PrintCount("deadlocks", result.Deadlocks);
        PrintCount("depth", result.Depth);
    }

    private void PrintEncoding(JobResult result)
    {
        if (result.StateBits is not { } bits)
            return;

        var which = result.Encoding == StateEncoding.Terms.Word() ? "in the initial state" : "a state";
        Out.WriteLine($"encoding     {result.Encoding}, {Spelling.Count(bits, "bit")} {which}");
    }

    private void PrintCount(string name, long? count)
    {
        if (count is not null)
            Out.WriteLine($"{name, -13}{count:N0}");
    }

    private void PrintProperty(PropertyResult property)
    {
        Out.WriteLine($"{property.Name}: {streams.Paint(property.Verdict, property.Holds)}");
        if (property.Because is { } because)
            PrintWrapped("  ", because.Text);

        PrintEvidence(property);
    }

    private void PrintRefinement(JobResult result, bool refines)
    {
        var verdict = streams.Paint(refines ? "refines" : "does not refine", refines);
        Out.WriteLine($"the left {verdict} the right under the {result.Preorder!.Word()} preorder");
        PrintEvidence(
            new PropertyResult(Name: "", refines)
            {
                Initial = result.Initial,
                Trace = result.Trace,
                Loop = result.Loop,
                Steps = result.Steps,
                State = result.State,
            }
        );

        if (result.Diverges == true)
            PrintWrapped("  ", "the left can run tau for ever here, and the right cannot");
        else if (result.Refuses is [])
            PrintWrapped("  ", "the left can rest here, and the right always has another tau");
        else if (result.Refuses is { } refused)
            PrintWrapped(
                "  ",
                $"the left can rest here and refuse {{{string.Join(", ", refused)}}}, and the right cannot"
            );
        else if (result.Allowed is { } allowed)
            PrintAllowed("the right cannot take the last step", "take", allowed, result.MoreAllowed);
    }

    private void PrintObservations(IReadOnlyList<ObservationView> observed)
    {
        const int MostShown = 250;
        Out.WriteLine(observed.Count > MostShown ? $"  the last {MostShown} observations:" : "  observed:");
        foreach (var (step, values) in observed.TakeLast(MostShown))
        {
            var when = step == 0 ? "at first" : $"after step {step}";
            PrintWrapped("    ", $"{when}: {string.Join(", ", values.Select(each => $"{each.Key} = {each.Value}"))}");
        }
    }

    private void PrintAllowed(string problem, string verb, IReadOnlyList<string> allowed, int? more)
    {
        PrintWrapped("  ", allowed.Count == 0 ? $"{problem}, nor any other" : $"{problem}; it could {verb} instead:");
        foreach (var alternative in allowed)
            PrintWrapped("    ", alternative);

        if (more is not null)
            Out.WriteLine($"    and {more:N0} more");
    }

    private void PrintEvidence(PropertyResult property)
    {
        if (property.Trace is not { Count: var steps })
            return;

        PrintWrapped("  ", HeadingOf(property, steps));
        new TracePrinter(Out, streams.Width).Print(
            property.Initial,
            property.Steps ?? [],
            property.State,
            loopFrom: property.Loop is null ? null : steps + 1
        );

        foreach (var (_, component, reason) in property.StandingStill ?? [])
            PrintWrapped("  ", $"{component} stands still: {reason}");

        if (property is { Observed: { } observed, Allowed: { } allowed })
        {
            PrintObservations(observed);
            PrintAllowed("the specification cannot show the last observation", "show", allowed, property.MoreAllowed);
        }

        if (property.Note is not null)
            PrintWrapped("  ", property.Note);
    }

    private void PrintWrapped(string indent, string text) =>
        Wrapping.Write(Out, indent, text, streams.Width, hanging: 2);

    private void PrintError(JobError error)
    {
        var diagnostics = error.All ?? [new Diagnostic(error.Message, error.File, error.Line, error.Column)];
        foreach (var diagnostic in diagnostics)
            streams.Error.WriteLine(diagnostic);

        if (error.Trace is not { Count: var steps })
            return;

        var doubt = error.Shortest == false ? " (there may be a shorter way)" : "";
        streams.Error.WriteLine(
            steps == 0
                ? $"  in {Article(error.Initial)} initial state:"
                : $"  after {Spelling.Count(steps, "step")}{Origin(error.Initial)}{doubt}:"
        );
        new TracePrinter(streams.Error, streams.Width).Print(error.Initial, error.Steps ?? [], error.State);
    }
}
