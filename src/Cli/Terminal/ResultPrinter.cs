using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints a result for people, or as the one JSON object, and gives its exit code.</summary>
internal sealed class ResultPrinter(Streams streams, bool json)
{
    public int Print(JobResult result)
    {
        // What a job cost differs from run to run, so it is for the status and not for the result.
        if (json)
            streams.Out.WriteLine(ResultJson.Write(result with { Statistics = null }));
        else if (result is { Error: null, States: not null })
            PrintFindings(result);
        else
            foreach (var file in result.Files ?? [])
                streams.Out.WriteLine($"wrote {file}");
        streams.Out.Flush();
        if (result.Error is { } error)
            PrintError(error);
        if (result.Reason is not null)
            streams.Error.WriteLine($"incomplete: {result.Reason}");
        if (result.Resume is not null)
            streams.Error.WriteLine($"to go on: {result.Resume}");
        return result.ExitCode;
    }

    /// <summary>A job that was left to run on the cluster.</summary>
    public int Accepted(JobResult result)
    {
        streams.Out.WriteLine(json ? ResultJson.Write(result) : result.Job);
        streams.Out.Flush();
        return 0;
    }

    private void PrintFindings(JobResult result)
    {
        var output = streams.Out;
        if (result.Equivalent is { } equivalent)
            output.WriteLine(
                $"{Paint(equivalent ? "equivalent" : "not equivalent", equivalent)} under {result.Equivalence!.Word()} bisimilarity"
            );
        if (result.Formula is not null)
            output.WriteLine($"true on the left and false on the right:\n  {result.Formula}");
        if (result.Note is not null)
            output.WriteLine(result.Note);
        foreach (var property in result.Properties ?? [])
            PrintProperty(property);
        if (result.Status != JobStatus.Done)
            output.WriteLine("so far:");
        else if (result.Command is JobKind.Check or JobKind.Compare)
            return;
        if (result.ReducedStates is not null)
        {
            output.WriteLine($"states       {result.States:N0} → {result.ReducedStates:N0}");
            output.WriteLine($"transitions  {result.Transitions:N0} → {result.ReducedTransitions:N0}");
        }
        else
        {
            (string, long?)[] counts =
            [
                ("states", result.States),
                ("transitions", result.Transitions),
                ("deadlocks", result.Deadlocks),
                ("depth", result.Depth),
            ];
            foreach (var (name, count) in counts.Where(c => c.Item2 is not null))
                output.WriteLine($"{name, -13}{count:N0}");
        }
        if (result.Output is not null)
            output.WriteLine($"wrote {result.Output}");
    }

    private void PrintProperty(PropertyResult property)
    {
        streams.Out.WriteLine(
            $"{property.Name}: {(property.Holds is { } holds ? Paint(holds ? "holds" : "fails", holds) : "undecided")}"
        );
        if (property.Trace is not { Count: var length })
            return;
        var what = property.Holds == true ? "witness" : "counterexample";
        streams.Out.WriteLine(
            length > 0
                ? $"  {what}, {Spelling.Count(length, "step")}{(property.Shortest == false ? " (there may be a shorter one)" : "")}:"
            : property.Loop is null ? $"  {what}: the initial state"
            : $"  {what}, from the initial state"
        );
        TracePrinter.Print(
            streams.Out,
            property.Steps ?? [],
            property.State,
            property.Loop is null ? null : length + 1
        );
    }

    private string Paint(string text, bool isGood) =>
        streams.OutIsTerminal && Streams.AllowsColour ? $"\e[1;{(isGood ? 32 : 31)}m{text}\e[0m" : text;

    private void PrintError(JobError error)
    {
        foreach (var diagnostic in error.All ?? [new Diagnostic(error.Message, error.File, error.Line, error.Column)])
            streams.Error.WriteLine(diagnostic);
        if (error.Trace is null)
            return;
        streams.Error.WriteLine(
            error.Trace.Count == 0 ? "  in the initial state:" : $"  after {Spelling.Count(error.Trace.Count, "step")}:"
        );
        TracePrinter.Print(streams.Error, error.Steps ?? [], error.State);
    }
}
