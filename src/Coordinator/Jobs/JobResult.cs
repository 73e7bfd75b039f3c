using System.Text.Json.Serialization;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Text;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Jobs;

[JsonConverter(typeof(WordConverter<JobStatus>))]
internal enum JobStatus
{
    Queued,
    Running,

    /// <summary>Stopped by a limit, an interrupt or a failure around it. It can be resumed.</summary>
    Incomplete,
    Cancelled,

    /// <summary>The input is at fault.</summary>
    Failed,
    Done,
    Deleted,
}

/// <summary>What a job found. This is the object that <c>--json</c> prints, so its fields are a contract.</summary>
internal sealed record JobResult
{
    public string? Job { get; init; }

    public JobKind? Command { get; init; }

    public JobStatus Status { get; init; }

    /// <summary>Why the job is incomplete.</summary>
    public string? Reason { get; init; }

    /// <summary>"states" or "memory", if a resume with a higher limit would get further.</summary>
    public string? Limit { get; init; }

    /// <summary>The command that goes on with an incomplete job.</summary>
    public string? Resume { get; init; }

    public long? States { get; init; }

    public long? Transitions { get; init; }

    public long? Deadlocks { get; init; }

    public long? Depth { get; init; }

    public IReadOnlyList<PropertyResult>? Properties { get; init; }

    public Bisimilarity? Equivalence { get; init; }

    public bool? Equivalent { get; init; }

    /// <summary>True of the left side and false of the right.</summary>
    public string? Formula { get; init; }

    public long? ReducedStates { get; init; }

    public long? ReducedTransitions { get; init; }

    public IReadOnlyList<string>? Files { get; init; }

    public string? Note { get; init; }

    public string? Output { get; init; }

    /// <summary>The number of states that the job's last recovery restored.</summary>
    public long? ResumedFromStates { get; init; }

    public JobStatistics? Statistics { get; init; }

    public JobError? Error { get; init; }

    [JsonIgnore]
    public int ExitCode =>
        Status == JobStatus.Failed ? 2
        : Status != JobStatus.Done ? 3
        : Equivalent == false || Properties?.Any(p => p.Holds == false) == true ? 1
        : 0;
}

internal sealed record PropertyResult(
    string Name,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] bool? Holds
)
{
    public IReadOnlyList<string>? Trace { get; init; }

    public IReadOnlyList<string>? Loop { get; init; }

    /// <summary>False if the part of the graph that was not explored might hold a shorter trace.</summary>
    public bool? Shortest { get; init; }

    /// <summary>The steps of the trace and then of the loop.</summary>
    public IReadOnlyList<TraceStep>? Steps { get; init; }

    public StateView? State { get; init; }
}

/// <summary>The first fault, with its trace if it is a run-time error, and in <see cref="All"/> every fault found.</summary>
internal sealed record JobError(string Message, string? File = null, int? Line = null, int? Column = null)
{
    public IReadOnlyList<Diagnostic>? All { get; init; }

    public IReadOnlyList<string>? Trace { get; init; }

    public IReadOnlyList<TraceStep>? Steps { get; init; }

    public StateView? State { get; init; }

    public static JobError From(ModelException e) =>
        new(e.Diagnostics[0].Message, e.Diagnostics[0].File, e.Diagnostics[0].Line, e.Diagnostics[0].Column)
        {
            All = e.Diagnostics,
        };
}

/// <param name="Number">From 1.</param>
/// <param name="Choice">The step's place among those that the simulator offers.</param>
internal sealed record TraceStep(
    int Number,
    string Label,
    string? Component,
    IReadOnlyList<Change> Changes,
    int? Choice
)
{
    /// <summary>A very long trace has all its labels listed, but only its two ends described.</summary>
    public static bool IsDetailed(int index, int length) => index < 5_000 || index >= length - 5_000;
}

internal sealed record Change(string Variable, string From, string To)
{
    public static List<Change> Between(Narrator narrator, Configuration before, Configuration after) =>
        [.. narrator.Changes(before.Valuation, after.Valuation).Select(c => new Change(c.Cell, c.From, c.To))];
}

/// <summary>⟨P, V⟩ in words.</summary>
internal sealed record StateView(string Process, Dictionary<string, string> Valuation)
{
    public static StateView Of(Narrator narrator, Configuration state) =>
        new(narrator.Print(state.Process), narrator.Values(state).ToDictionary());
}
