using GlobalVars.Calculus;

namespace GlobalVars.Coordinator.Results;

/// <summary>
/// The first fault, with its trace if it is a run-time error, and in <see cref="All"/> every fault found.
/// </summary>
internal sealed record JobError(string Message, string? File = null, int? Line = null, int? Column = null)
{
    public IReadOnlyList<Diagnostic>? All { get; init; }

    /// <summary>Where the trace starts, if there are several initial states.</summary>
    public InitialView? Initial { get; init; }

    public IReadOnlyList<string>? Trace { get; init; }

    /// <summary>False if the steps that were left out might give a shorter trace.</summary>
    public bool? Shortest { get; init; }

    public IReadOnlyList<TraceStep>? Steps { get; init; }

    public StateView? State { get; init; }

    public static JobError From(ModelException refusal)
    {
        var first = refusal.Diagnostics[0];
        return new JobError(first.Message, first.File, first.Line, first.Column) { All = refusal.Diagnostics };
    }
}

/// <summary>A reachable state evaluates an error.</summary>
internal sealed class RunTimeErrorException(JobError error) : Exception(error.Message)
{
    public JobError Error { get; } = error;
}
