using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker;

/// <summary>
/// One partition of a job, free of Akka. It owns the graph, the analyses and their memory, and turns commands into
/// rounds.
/// </summary>
internal sealed class Shard
{
    private readonly EpochResources _epoch;
    private readonly Arena _arena;
    private readonly Arena _replicaMemory;

    // Made by the first round, so that running out of memory fails that round like any other.
    private readonly Lazy<AnalysisHost> _analyses;
    private readonly Lazy<ShardCheckpoints> _checkpoints;

    private AnalysisHost? _replica;
    private Round _current = Round.Done;

    public Shard(EpochResources epoch, ShardId self, Sharding sharding, SharedTables shared)
    {
        _epoch = epoch;
        _arena = new Arena(epoch.Budget.NewShare());
        _replicaMemory = _arena.NewChild();

        _analyses = new Lazy<AnalysisHost>(
            () => new AnalysisHost(epoch, self, sharding, _arena, shared),
            LazyThreadSafetyMode.None
        );
        _checkpoints = new Lazy<ShardCheckpoints>(
            () => new ShardCheckpoints(epoch.Store, epoch.Job, _analyses.Value.Graph, SnapshotsFor),
            LazyThreadSafetyMode.None
        );
    }

    public long States => _analyses.IsValueCreated ? _analyses.Value.Graph.States.Count : 0;

    public long Memory => _arena.Budget.Used;

    // Only that of the first shard is ever filled. The others have one just to save and restore its empty snapshots.
    private AnalysisHost Replica =>
        _replica ??= new AnalysisHost(
            _epoch,
            ShardId.First,
            new Sharding(1),
            _replicaMemory,
            new SharedTables(_replicaMemory, _epoch.Program.Shape)
        );

    /// <exception cref="InvalidOperationException">No analysis of this job knows the command.</exception>
    public Round Begin(long round, Command command)
    {
        var checkpoints = _checkpoints.Value;
        _analyses.Value.Graph.States.Seal();
        if (checkpoints.BeginAside(command) is { } aside)
            return aside;

        checkpoints.BeforeRound(round, command);
        _current = command switch
        {
            Continue => _current,
            Restore restore => checkpoints.Begin(restore),
            ReportSpareMemory => Round.Answer(new SpareMemory(_arena.Budget.Spare)),
            OnReplica onReplica => Replica.Begin(onReplica.Inner),
            DropReplica => FreeReplica(),
            _ => _analyses.Value.Begin(command),
        };
        return _current;
    }

    /// <summary>Frees the memory, as soon as no checkpoint reads it any more.</summary>
    public Task ReleaseAsync()
    {
        var checkpoints = _checkpoints.IsValueCreated ? _checkpoints.Value : null;
        checkpoints?.Abandon();

        var saving = checkpoints?.Saving ?? Task.CompletedTask;
        return saving.ContinueWith(
            _ => _arena.Free(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }

    private List<ISnapshot> SnapshotsFor(CheckpointScope scope) =>
        scope == CheckpointScope.StatesAndReplicaSnapshot ? Replica.Snapshots : _analyses.Value.Snapshots;

    private Round FreeReplica()
    {
        _replica = null;
        _replicaMemory.Free();
        return Round.Done;
    }
}
