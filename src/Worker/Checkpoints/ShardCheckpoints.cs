using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Journals;
using GlobalVars.Store.Objects;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>Saves a shard in the background, and restores it.</summary>
/// <param name="store">Called only once a checkpoint is needed, since a short job never opens its store.</param>
/// <param name="snapshots">Those of the job's analyses as they stand, always in the same order.</param>
internal sealed class ShardCheckpoints(
    Func<EventStore> store,
    string job,
    Graph graph,
    Func<CheckpointScope, List<ISnapshot>> snapshots
)
{
    // Of the checkpoints that a later one may build on.
    private readonly Dictionary<CheckpointId, LogMark> _marks = [];

    private long _lastRound;
    private LogMark _beforeLastRound;
    private LogMark? _beforeDeferred;
    private volatile bool _isAbandoned;

    /// <summary>While it runs, it reads the shard's memory.</summary>
    public Task Saving { get; private set; } = Task.CompletedTask;

    // As far as the job has counted the states.
    private LogMark Counted => _beforeDeferred ?? LogMark.Of(graph);

    /// <summary>Remembers where the logs stand, in case the round that begins runs into a limit.</summary>
    public void BeforeRound(long round, Command command)
    {
        _lastRound = round;
        _beforeLastRound = Counted;
        _beforeDeferred = command switch
        {
            Expand { IsDeferred: true } => Counted,
            Continue => _beforeDeferred,
            _ => null,
        };
    }

    /// <summary>Null unless the command is one of those that may come between the slices of another.</summary>
    public Round? BeginAside(Command command)
    {
        switch (command)
        {
            case Save save:
                StartSaving(save);
                return Round.Done;
            case PollSave:
                return Round.Answer(SaveStatus());
            case AbandonSave:
                Abandon();
                return Round.Answer(SaveStatus());
            case Rewind rewind:
                // A shard that never began that round holds nothing of it.
                (rewind.Round == _lastRound ? _beforeLastRound : Counted).Rewind(graph);
                return Round.Done;
            default:
                return null;
        }
    }

    public Round Begin(Restore command)
    {
        var last = command.Chain[^1];
        return new RestoreRound(
            graph,
            command.Chain,
            loadSnapshot: () => LoadSnapshots(last, command.Scope),
            openStates: each => new ChunkReader(StoreOf(each), StreamIds.States(job, each.Id, graph.Self)),
            restored: () => _marks[last.Id] = LogMark.Of(graph)
        );
    }

    /// <summary>Has a save that is under way stop soon.</summary>
    public void Abandon() => _isAbandoned = true;

    private IEventStreams StoreOf(CheckpointAddress checkpoint) =>
        checkpoint.Place is { } place ? ObjectStore.At(place) : store();

    private void StartSaving(Save command)
    {
        var checkpoint = command.Checkpoint;
        var from = command.Parent is null ? default : _marks[command.Parent];
        var to = Counted;
        foreach (var outdated in _marks.Keys.Where(id => id != command.Parent))
            _marks.Remove(outdated);
        _marks[checkpoint.Id] = to;

        var reader = graph.States.NewReader();
        var states = ChunkWriter.WriteAsync(
            StoreOf(checkpoint),
            StreamIds.States(job, checkpoint.Id, graph.Self),
            stream =>
            {
                using (reader)
                    LogDelta.Write(graph, reader, from, to, stream, () => _isAbandoned);
            }
        );
        Saving =
            command.Scope == CheckpointScope.States
                ? states
                : Task.WhenAll(states, SaveSnapshotsAsync(checkpoint, command.Scope));
    }

    private Task SaveSnapshotsAsync(CheckpointAddress checkpoint, CheckpointScope scope)
    {
        var parts = snapshots(scope);
        return ChunkWriter.WriteAsync(StoreOf(checkpoint), StreamIds.Snapshot(job, checkpoint.Id, graph.Self), stream =>
            parts.ForEach(part => part.Save(stream))
        );
    }

    private void LoadSnapshots(CheckpointAddress checkpoint, CheckpointScope scope)
    {
        if (scope == CheckpointScope.States)
            return;

        using var stream = new ChunkReader(StoreOf(checkpoint), StreamIds.Snapshot(job, checkpoint.Id, graph.Self));
        foreach (var part in snapshots(scope))
            part.Load(stream);
    }

    private Reply? SaveStatus()
    {
        if (!Saving.IsCompleted)
            return new StillSaving();

        return Saving.IsCompletedSuccessfully
            ? null
            : new SaveFailed(Saving.Exception?.InnerException?.Message ?? "the write was cancelled");
    }
}
