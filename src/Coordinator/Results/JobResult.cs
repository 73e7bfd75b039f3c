using System.Text.Json.Serialization;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Results;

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

internal static class LimitNames
{
    public const string States = "states";
    public const string Memory = "memory";

    /// <summary>The size of an <c>.svg</c>. Another format takes the graph.</summary>
    public const string Picture = "picture";
}

/// <summary>What a job found. This is the object that <c>--json</c> prints, so its fields are a contract.</summary>
internal sealed record JobResult
{
    public string? Job { get; init; }

    public JobKind? Command { get; init; }

    public JobStatus Status { get; init; }

    /// <summary>Why the job is incomplete.</summary>
    public string? Reason { get; init; }

    /// <summary>One of the <see cref="LimitNames"/>, if one has stopped the job.</summary>
    public string? Limit { get; init; }

    /// <summary>Which reductions might take a new job past that limit.</summary>
    public string? Advice { get; init; }

    /// <summary>The command that goes on with an incomplete job.</summary>
    public string? Resume { get; init; }

    public long? States { get; init; }

    public long? Transitions { get; init; }

    public long? Deadlocks { get; init; }

    public long? Depth { get; init; }

    /// <summary>
    /// Of a simulation: its walks, up to the one that failed. If none did, the transitions are their steps, and the
    /// deadlocks the walks that ended in one.
    /// </summary>
    public long? Runs { get; init; }

    public long? Seed { get; init; }

    /// <summary>Whether a log is a run of the model.</summary>
    public bool? Accepted { get; init; }

    /// <summary>If not: the first line that is no step, or in a result's JSON the number of that step.</summary>
    public long? Line { get; init; }

    /// <summary>What stands there.</summary>
    public string? Label { get; init; }

    /// <summary>What could have stood there.</summary>
    public IReadOnlyList<string>? Enabled { get; init; }

    /// <summary>How many such are not listed. Null for none.</summary>
    public int? MoreEnabled { get; init; }

    public IReadOnlyList<PropertyResult>? Properties { get; init; }

    public Bisimilarity? Equivalence { get; init; }

    public bool? Equivalent { get; init; }

    /// <summary>True of the left side and false of the right.</summary>
    public string? Formula { get; init; }

    public Preorder? Preorder { get; init; }

    /// <summary>
    /// If the left side does not, the next fields say why, as those of a <see cref="PropertyResult"/> do.
    /// </summary>
    public bool? Refines { get; init; }

    public InitialView? Initial { get; init; }

    public IReadOnlyList<string>? Trace { get; init; }

    public IReadOnlyList<string>? Loop { get; init; }

    public IReadOnlyList<TraceStep>? Steps { get; init; }

    public StateView? State { get; init; }

    public IReadOnlyList<string>? Allowed { get; init; }

    public int? MoreAllowed { get; init; }

    public IReadOnlyList<string>? Refuses { get; init; }

    /// <summary>True if the left side can go round the loop for ever, with <c>tau</c> steps alone.</summary>
    public bool? Diverges { get; init; }

    public long? ReducedStates { get; init; }

    public long? ReducedTransitions { get; init; }

    /// <summary><c>packed</c> or <c>terms</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>What a state takes. In the term encoding that varies, and this is what the initial one takes.</summary>
    public int? StateBits { get; init; }

    /// <summary>
    /// Those of <c>por</c> and <c>symmetry</c> that it runs under. The counts are then of the reduced graph.
    /// </summary>
    public IReadOnlyList<string>? Reductions { get; init; }

    public IReadOnlyList<StepCoverage>? Coverage { get; init; }

    /// <summary>True if the job ended with states unexplored, which might take a step that has no count.</summary>
    public bool? CoverageIsPartial { get; init; }

    public IReadOnlyList<string>? Files { get; init; }

    public string? Note { get; init; }

    /// <summary>What suggests that a verdict does not mean what its author thinks.</summary>
    public IReadOnlyList<Diagnostic>? Warnings { get; init; }

    public string? Output { get; init; }

    /// <summary>The number of states that the job's last recovery restored.</summary>
    public long? ResumedFromStates { get; init; }

    public JobStatistics? Statistics { get; init; }

    public JobError? Error { get; init; }

    [JsonIgnore]
    public int ExitCode =>
        Status switch
        {
            JobStatus.Failed => ExitCodes.WrongInput,
            JobStatus.Incomplete when Limit == LimitNames.Picture => ExitCodes.WrongInput,
            JobStatus.Done => IsRefuted ? ExitCodes.Refuted : ExitCodes.Success,
            _ => ExitCodes.Incomplete,
        };

    /// <summary>Whether there is nothing left to resume.</summary>
    [JsonIgnore]
    public bool IsFinal => Status is JobStatus.Done or JobStatus.Failed;

    private bool IsRefuted =>
        Equivalent == false
        || Refines == false
        || Accepted == false
        || Properties?.Any(property => property.Holds == false) == true;

    /// <summary>For a limit that is met before there is a job.</summary>
    public static JobResult Of(MemoryLimitException limit) =>
        new()
        {
            Status = JobStatus.Incomplete,
            Reason = limit.Message,
            Limit = LimitNames.Memory,
            Error = new JobError(limit.Message),
        };
}

/// <param name="Step">The number of the step that it comes after, or 0 for the initial state.</param>
/// <param name="Values">By the name of the specification's variable.</param>
internal sealed record ObservationView(int Step, Dictionary<string, string> Values);

/// <param name="Index">Its place among the components.</param>
/// <param name="Reason">Why it may.</param>
internal sealed record StandingStill(int Index, string Component, string Reason);

internal sealed record PropertyResult(
    string Name,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] bool? Holds
)
{
    /// <summary>Which part of it fails, for whom, and on what values.</summary>
    public Because? Because { get; init; }

    /// <summary>Where the trace starts, if there are several initial states.</summary>
    public InitialView? Initial { get; init; }

    public IReadOnlyList<string>? Trace { get; init; }

    public IReadOnlyList<string>? Loop { get; init; }

    /// <summary>False if the states or steps that were not explored might hold a shorter trace.</summary>
    public bool? Shortest { get; init; }

    /// <summary>True if the path is only one branch of a counterexample that needs others too.</summary>
    public bool? OneBranch { get; init; }

    /// <summary>For a loop that is admitted: the components that take no step in it.</summary>
    public IReadOnlyList<StandingStill>? StandingStill { get; init; }

    /// <summary>Why the path is complete, or which assumption would rule it out.</summary>
    public string? Note { get; init; }

    /// <summary>The steps of the trace and then of the loop.</summary>
    public IReadOnlyList<TraceStep>? Steps { get; init; }

    public StateView? State { get; init; }

    /// <summary>For <c>refines</c>: what is observed at the start, and after each step that changes it.</summary>
    public IReadOnlyList<ObservationView>? Observed { get; init; }

    /// <summary>What the specification could have shown in the place of the last observation or label.</summary>
    public IReadOnlyList<string>? Allowed { get; init; }

    /// <summary>How many such are not listed. Null for none.</summary>
    public int? MoreAllowed { get; init; }

    /// <summary>
    /// For a preorder: labels of which the last state offers none, while the specification must offer one.
    /// </summary>
    public IReadOnlyList<string>? Refuses { get; init; }

    [JsonIgnore]
    public string Verdict =>
        Holds switch
        {
            true => "holds",
            false => "fails",
            null => "undecided",
        };
}
