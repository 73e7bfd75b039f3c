using GlobalVars.Calculus;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Archive;

/// <summary>A job as <c>gvc status</c> and the API show it. Its fields are a contract.</summary>
internal sealed record JobView(string Job, JobStatus Status)
{
    public JobKind? Command { get; init; }

    public string? Title { get; init; }

    public DateTime? Created { get; init; }

    /// <summary>What it was asked. This and the next three are missing for a job from an earlier version.</summary>
    public JobRequest? Request { get; init; }

    public IReadOnlyList<ConstantView>? Constants { get; init; }

    /// <summary>Those of its properties, in their order.</summary>
    public IReadOnlyList<string>? Formulas { get; init; }

    /// <summary>Of a comparison: the left and the right.</summary>
    public IReadOnlyList<string>? Sides { get; init; }

    /// <summary>Its verdicts so far, in a few words.</summary>
    public string? Found { get; init; }

    /// <summary>True if a property fails, or the sides differ.</summary>
    public bool? Refuted { get; init; }

    public double? Seconds { get; init; }

    public long? PeakMemory { get; init; }

    public int? Shards { get; init; }

    /// <summary>Null for the usual one, which is 0.</summary>
    public int? Priority { get; init; }

    public string? Reason { get; init; }

    /// <summary>The newest count that is known: of the result, the live progress or the last checkpoint.</summary>
    public long States { get; init; }

    public long? Transitions { get; init; }

    /// <summary>
    /// True if it runs in a process that tells no progress. The states are then those of its last checkpoint, if any.
    /// </summary>
    public bool? RunsElsewhere { get; init; }

    public int Recoveries { get; init; }

    public long? ResumedFromStates { get; init; }

    public CheckpointView? Checkpoint { get; init; }

    public JobProgress? Progress { get; init; }

    /// <summary>While there is no result: the verdicts so far, without their evidence.</summary>
    public IReadOnlyList<PropertyResult>? Properties { get; init; }

    public IReadOnlyList<Diagnostic>? Warnings { get; init; }

    public JobResult? Result { get; init; }

    /// <summary>The name of the file that can be downloaded.</summary>
    public string? Output { get; init; }

    /// <param name="isHeld">Whether some process has the job's lock.</param>
    public static JobView Of(string name, JobHistory history, bool isHeld, JobProgress? live)
    {
        var definition = history.Definition;
        var result = history.Result;
        var progress = result is null ? live : null;
        var status = result?.Status ?? StatusWithoutResult(history, isHeld);
        var origin = history.Origin;
        var verdicts = result is null ? progress?.Properties ?? VerdictsAtCheckpoint(history) : result.Properties;
        var isRefuted =
            result is { Equivalent: false } or { Refines: false }
            || verdicts?.Any(verdict => verdict.Holds == false) == true;
        return new JobView(name, status)
        {
            Command = definition?.Kind,
            Title = definition?.Title,
            Created = definition?.Created,
            Request = origin?.Request,
            Constants = origin?.Constants,
            Formulas = origin?.Formulas,
            Sides = origin?.Sides,
            Found = Summary.Of(result, verdicts),
            Refuted = isRefuted ? true : null,
            Seconds = progress?.Seconds ?? (history.Seconds > 0 ? history.Seconds : null),
            PeakMemory = result?.Statistics?.PeakMemory,
            Shards = definition?.Shards,
            Priority = history.Settings?.Priority is not 0 and var priority ? priority : null,
            Reason = ReasonFor(status, history),
            States = result?.States ?? progress?.States ?? history.State.Exploration.States,
            Transitions = result?.Transitions ?? progress?.Transitions,
            RunsElsewhere = status == JobStatus.Running && progress is null ? true : null,
            Recoveries = history.Recoveries,
            ResumedFromStates = result?.ResumedFromStates,
            Checkpoint = CheckpointOf(history),
            Progress = progress,
            Properties = result is null ? verdicts : null,
            Warnings = definition is null ? null : Findings.WarningsOf(definition),
            Result = result,
            Output = history.OutputName,
        };
    }

    /// <summary>Without what makes it long, for a list of jobs.</summary>
    public JobView InBrief() =>
        this with
        {
            Result = null,
            Request = null,
            Formulas = null,
            Progress = Progress is null ? null : Progress with { History = null },
        };

    private static List<PropertyResult>? VerdictsAtCheckpoint(JobHistory history) =>
        history.State.Check is { } check ? Findings.VerdictsInBrief(check) : null;

    private static JobStatus StatusWithoutResult(JobHistory history, bool isHeld)
    {
        if (isHeld && history.Owner is not null)
            return JobStatus.Running;

        return history.IsOnCluster ? JobStatus.Queued : JobStatus.Incomplete;
    }

    private static string? ReasonFor(JobStatus status, JobHistory history)
    {
        if (history.Definition is null)
            return "its record in the store is damaged";

        return status == JobStatus.Incomplete && history.Result is null ? "its process ended" : history.Result?.Reason;
    }

    private static CheckpointView? CheckpointOf(JobHistory history) =>
        history.Chain.IsEmpty || history.IsFinal
            ? null
            : new CheckpointView(history.State.Exploration.States, history.Chain[^1].Time, history.Chain.Count);
}

internal sealed record CheckpointView(long States, DateTime Time, int Number);

internal sealed record JobList(List<JobView> Jobs);
