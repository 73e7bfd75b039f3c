using System.Collections.Immutable;
using System.Text.Json;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Archive;

/// <summary>What a job's events add up to. A damaged event is passed over, and with it whatever builds on it.</summary>
internal sealed record JobHistory
{
    /// <summary>The number of the last event.</summary>
    public long Sequence { get; private init; }

    /// <summary>Null if the first event is damaged.</summary>
    public JobDefinition? Definition { get; private init; }

    /// <summary>What the job was asked. Null if the version that stored it did not keep that.</summary>
    public JobOrigin? Origin =>
        Definition?.Origin is { } stored ? JsonSerializer.Deserialize(stored, OriginJson.Contract.JobOrigin) : null;

    public JobSettings? Settings { get; private init; }

    public int Epoch { get; private init; }

    /// <summary>The runner of the last epoch, unless the job has stopped or been queued since.</summary>
    public string? Owner => OpenEpoch?.Owner;

    /// <summary>Whether a cluster is to run the job, and to pick it up again after any failure.</summary>
    public bool IsOnCluster { get; private init; }

    /// <summary>The start of the owner's last epoch. Null if there is no owner.</summary>
    public EpochStarted? OpenEpoch { get; private init; }

    public int ReplacedPrograms { get; private init; }

    public int Recoveries { get; private init; }

    /// <summary>Whether the present owner took the job over from one that was lost.</summary>
    public bool WasTakenOver { get; private init; }

    /// <summary>The checkpoints that the job would be restored from, oldest first.</summary>
    public ImmutableList<CheckpointCommitted> Chain { get; private init; } = [];

    public JobResult? Result { get; private init; }

    /// <summary>Of the last stop that had any. A resume goes on from them.</summary>
    public JobStatistics? Statistics { get; private init; }

    /// <summary>For how long it has run, as far as that is recorded.</summary>
    public double Seconds { get; private init; }

    public int? OutputEpoch { get; private init; }

    /// <summary>The bare name of the output that is in the store, if one is.</summary>
    public string? OutputName => OutputEpoch is null ? null : Path.GetFileName(Result?.Output ?? Definition?.Output);

    public JobState State => Chain.IsEmpty ? new JobState() : Chain[^1].State;

    public bool IsFinal => Result is { IsFinal: true };

    public JobHistory Apply(long sequence, StoredEvent? stored) => Apply(stored) with { Sequence = sequence };

    private JobHistory Apply(StoredEvent? stored) =>
        stored switch
        {
            JobCreated e => this with { Definition = e.Definition, Settings = e.Settings },
            JobQueued e => With(e.Settings) with
            {
                OpenEpoch = null,
                IsOnCluster = true,
                Result = null,
                WasTakenOver = false,
            },
            EpochStarted e => With(e.Settings) with
            {
                Epoch = e.Epoch,
                OpenEpoch = e,
                IsOnCluster = e.OnCluster,
                Result = null,
                Recoveries = Recoveries + (e.IsRecovery ? 1 : 0),
                WasTakenOver = Owner is not null && (WasTakenOver || Owner != e.Owner),
            },
            CheckpointCommitted commit => this with
            {
                Chain = ChainTo(commit),
                Seconds = Math.Max(Seconds, commit.Seconds),
            },
            CheckpointDiscarded discarded => this with { Chain = ChainBefore(discarded.Id) },
            ProgramReplaced => this with { ReplacedPrograms = ReplacedPrograms + 1, Chain = [], Result = null },
            JobStopped e => With(JsonSerializer.Deserialize(e.Result, StoredJson.Contract.JobResult)) with
            {
                OutputEpoch = e.OutputEpoch,
                OpenEpoch = null,
                IsOnCluster = false,
            },
            _ => this,
        };

    private JobHistory With(JobResult? result) =>
        this with
        {
            Result = result,
            Statistics = result?.Statistics ?? Statistics,
            Seconds = Math.Max(Seconds, result?.Statistics?.Seconds ?? 0),
        };

    private JobHistory With(JobSettings settings)
    {
        var isRedirected = settings.Output is not null && Definition is not null;
        return this with
        {
            Settings = settings,
            Definition = isRedirected ? Definition! with { Output = settings.Output } : Definition,
        };
    }

    // A commit replaces whatever followed its parent. One whose parent is not in the chain cannot be restored.
    private ImmutableList<CheckpointCommitted> ChainTo(CheckpointCommitted commit)
    {
        if (commit.Parent is null)
            return [commit];

        var parent = PlaceOf(commit.Parent);
        return parent < 0 ? Chain : FirstOfChain(parent + 1).Add(commit);
    }

    private ImmutableList<CheckpointCommitted> ChainBefore(CheckpointId id)
    {
        var place = PlaceOf(id);
        return place < 0 ? Chain : FirstOfChain(place);
    }

    private int PlaceOf(CheckpointId id) => Chain.FindLastIndex(commit => commit.Id == id);

    private ImmutableList<CheckpointCommitted> FirstOfChain(int count) => Chain.RemoveRange(count, Chain.Count - count);
}
