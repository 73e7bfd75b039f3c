using GlobalVars.Coordinator.Archive;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>A job as <c>gvc status</c> and the API show it. Its fields are a contract.</summary>
internal sealed record JobView(string Job, JobStatus Status)
{
    public JobKind? Command { get; init; }

    public string? Title { get; init; }

    public DateTime? Created { get; init; }

    public int? Shards { get; init; }

    public string? Reason { get; init; }

    /// <summary>The newest count that is known: of the result, the live progress or the last checkpoint.</summary>
    public long States { get; init; }

    public long? Transitions { get; init; }

    public int Recoveries { get; init; }

    public long? ResumedFromStates { get; init; }

    public CheckpointView? Checkpoint { get; init; }

    public JobProgress? Progress { get; init; }

    public JobResult? Result { get; init; }

    /// <summary>The name of the file that can be downloaded.</summary>
    public string? Output { get; init; }

    public static JobView Of(string name, JobHistory history, bool isHeld, JobProgress? progress)
    {
        var (definition, result) = (history.Definition, history.Result);
        var status = result?.Status
            ?? (
                isHeld && history.Owner is not null ? JobStatus.Running
                : history.IsOnCluster ? JobStatus.Queued
                : JobStatus.Incomplete
            );
        progress = result is null ? progress : null;
        return new JobView(name, status)
        {
            Command = definition?.Kind,
            Title = definition?.Title,
            Created = definition?.Created,
            Shards = definition?.Shards,
            Reason =
                definition is null ? "its record in the store is damaged"
                : status == JobStatus.Incomplete && result is null ? "its process ended"
                : result?.Reason,
            States = result?.States ?? progress?.States ?? history.State.Exploration.States,
            Transitions = result?.Transitions ?? progress?.Transitions,
            Recoveries = history.Recoveries,
            ResumedFromStates = result?.ResumedFromStates,
            Checkpoint =
                history.Chain.IsEmpty || history.IsFinal
                    ? null
                    : new CheckpointView(history.State.Exploration.States, history.Chain[^1].Time, history.Chain.Count),
            Progress = progress,
            Result = result,
            Output = history.OutputEpoch is null ? null : Path.GetFileName(definition?.Output),
        };
    }
}

internal sealed record CheckpointView(long States, DateTime Time, int Number);

internal sealed record JobList(List<JobView> Jobs);

/// <summary>A running job at one moment.</summary>
internal sealed record JobProgress(string Phase, long States, long Transitions, long Depth, long Frontier, long Memory)
{
    public string? Property { get; init; }

    public long? Round { get; init; }

    public long? Blocks { get; init; }

    public List<WorkerLoad> Workers { get; init; } = [];

    public IReadOnlyList<ProgressSample>? History { get; init; }
}

internal sealed record ProgressSample(double Seconds, long States, long Frontier);

internal sealed record WorkerLoad(string Address, int Shards, long States, long Memory);

/// <summary>What a job's last epoch cost.</summary>
internal sealed record JobStatistics(int Shards, long LargestShard, long WireBytes, long PeakMemory);
