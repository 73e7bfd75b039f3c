using System.Text.Json;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints a result for people, or as the one JSON object, and gives its exit code.</summary>
internal sealed class ResultPrinter(Streams streams, bool json)
{
    public int Print(JobResult result)
    {
        // What a job cost differs from run to run, so it is for the status and not for the result.
        if (json) streams.Out.WriteLine(JsonSerializer.Serialize(result with { Statistics = null }, JobJson.Contract.JobResult));
        else if (result is { Error: null, States: not null }) PrintFindings(result);
        streams.Out.Flush();
        if (result.Error is { } error) PrintError(error);
        if (result.Reason is not null) streams.Error.WriteLine($"incomplete: {result.Reason}");
        if (result.Resume is not null) streams.Error.WriteLine($"to go on: {result.Resume}");
        return result.ExitCode;
    }

    /// <summary>A job that was left to run on the cluster.</summary>
    public int Accepted(JobResult result)
    {
        streams.Out.WriteLine(json ? JsonSerializer.Serialize(result, JobJson.Contract.JobResult) : result.Job);
        streams.Out.Flush();
        return 0;
    }

    private void PrintFindings(JobResult result)
    {
        var output = streams.Out;
        if (result.Status != JobStatus.Done) output.WriteLine("so far:");
        output.WriteLine($"states       {result.States:N0}");
        output.WriteLine($"transitions  {result.Transitions:N0}");
        output.WriteLine($"deadlocks    {result.Deadlocks:N0}");
        output.WriteLine($"depth        {result.Depth:N0}");
        if (result.Output is not null) output.WriteLine($"wrote {result.Output}");
    }

    private void PrintError(JobError error)
    {
        foreach (var diagnostic in error.All ?? [new Diagnostic(error.Message, error.File, error.Line, error.Column)]) streams.Error.WriteLine(diagnostic);
        if (error.Trace is null) return;
        streams.Error.WriteLine(error.Trace.Count == 0 ? "  in the initial state:" : $"  after {Spelling.Count(error.Trace.Count, "step")}:");
        TracePrinter.Print(streams.Error, error.Steps ?? [], error.State);
    }
}
