using System.Diagnostics;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using GlobalVars.Store.Objects;

namespace GlobalVars.Coordinator.Running;

/// <summary>
/// Takes one epoch's checkpoints in two phases: every shard stores its part, and then the job stores the commit.
/// The states are written while work goes on. A checkpoint that fails costs nothing but itself.
/// </summary>
/// <param name="seconds">For how long the job has run.</param>
/// <param name="claim">Stores the job if that has not happened yet.</param>
internal sealed class Checkpointer(
    JobContext job,
    int epoch,
    Func<double> seconds,
    Func<Task<JobClaim>> claim,
    Func<EventStore> store,
    Action<string> warn
)
{
    private static readonly TimeSpan PollWhileWaiting = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan PollWhileWorking = TimeSpan.FromMilliseconds(40);

    // The time between checkpoints counts from this moment.
    private long _scheduleStart = Stopwatch.GetTimestamp();
    private long _lastPoll;
    private int _number;

    // The commit of the checkpoint that the shards are writing.
    private CheckpointCommitted? _saving;
    private string? _lastProblem;
    private bool _isPlaceRecorded;

    /// <summary>The checkpoint that the shards' logs build on.</summary>
    public CheckpointCommitted? Last { get; set; }

    // Of the bulk. Null for the journal.
    private string? Place => job.Rounds.Placement.Checkpoints ?? job.Settings.Checkpoints;

    private bool IsDue => Stopwatch.GetElapsedTime(_scheduleStart).TotalSeconds >= job.Settings.CheckpointSeconds;

    public static CheckpointAddress AddressOf(CheckpointCommitted commit) => new(commit.Id, commit.Place);

    public static CheckpointScope ScopeOf(JobState state) =>
        state switch
        {
            { Check.Solving.IsOnReplica: true } => CheckpointScope.StatesAndReplicaSnapshot,
            { HasSnapshot: true } => CheckpointScope.StatesAndSnapshot,
            _ => CheckpointScope.States,
        };

    /// <summary>Moves a checkpoint along, or starts one if that is due. Returns true if it has committed one.</summary>
    public async Task<bool> TickAsync()
    {
        try
        {
            if (_saving is not null)
                return Stopwatch.GetElapsedTime(_lastPoll) >= PollWhileWorking && await TryCommitAsync(_saving);

            return IsDue && await StartAsync();
        }
        catch (StoreException e)
        {
            if (e.Message != _lastProblem)
                warn($"no checkpoint was taken, and the job goes on: {e.Message}");
            _lastProblem = e.Message;

            // The next try comes a second later than usual.
            _scheduleStart = Stopwatch.GetTimestamp() + Stopwatch.Frequency;
            return false;
        }
    }

    /// <summary>Returns when this state is committed.</summary>
    /// <exception cref="StoreException">It could not be.</exception>
    public async Task TakeAsync(JobState state)
    {
        await claim();
        try
        {
            await FinishAsync();
        }
        catch (StoreException)
        {
            // The next one covers it.
        }

        await BeginAsync(state);
        await FinishAsync();
    }

    /// <summary>For a finished job: returns once no shard writes an object, which would outlast the rest.</summary>
    public async Task AbandonAsync()
    {
        try
        {
            while (
                _saving?.Place is not null && (await job.RunOnShardsAsync(new AbandonSave())).AnyReplied<StillSaving>()
            )
                await Task.Delay(PollWhileWaiting);
        }
        catch (EpochFailedException)
        {
            // The result matters more.
        }
    }

    // True if the checkpoint is committed already.
    private async Task<bool> StartAsync()
    {
        // Work goes on while the job itself is being stored.
        var storing = claim();
        if (!storing.IsCompleted)
            return false;

        await storing;
        await BeginAsync(job.State);

        // A snapshot is read from memory that the next round would change.
        var mustWait = _saving is not null && job.State.HasSnapshot;
        if (mustWait)
            await FinishAsync();

        return mustWait;
    }

    // Does nothing if there is nothing new to save.
    private async Task BeginAsync(JobState state)
    {
        _scheduleStart = Stopwatch.GetTimestamp();
        if (state is { Exploration.States: 0, Simulation: null } || state == Last?.State)
            return;

        if (Place is not null && !_isPlaceRecorded)
            await new JobPlaces(store(), job.Definition.Id).AddAsync(Place);

        _isPlaceRecorded = true;
        _number++;
        _saving = new CheckpointCommitted(
            new CheckpointId(epoch, _number),
            Last?.Id,
            state,
            DateTime.UtcNow,
            seconds(),
            Place
        );
        await job.RunOnShardsAsync(new Save(AddressOf(_saving), _saving.Parent, ScopeOf(state)));
    }

    private async Task FinishAsync()
    {
        while (_saving is not null && !await TryCommitAsync(_saving))
            await Task.Delay(PollWhileWaiting);
    }

    // False while a shard is still writing.
    private async Task<bool> TryCommitAsync(CheckpointCommitted commit)
    {
        var shards = await job.RunOnShardsAsync(new PollSave());
        _lastPoll = Stopwatch.GetTimestamp();
        if (shards.AnyReplied<StillSaving>())
            return false;

        _saving = null;
        if (shards.Replies<SaveFailed>().FirstOrDefault() is { } failure)
            throw new StoreException(failure.Reason);

        var held = await claim();
        await held.AppendAsync(commit);
        Last = commit;
        _scheduleStart = Stopwatch.GetTimestamp();
        _lastProblem = null;

        // Snapshots are whole and not increments. The one before the newest is kept, to fall back on.
        if (held.History.Chain is [.., { State.HasSnapshot: true } outdated, _, _])
            await DeleteSnapshotAsync(outdated);

        return true;
    }

    private async Task DeleteSnapshotAsync(CheckpointCommitted outdated)
    {
        var prefix = StreamIds.Snapshots(job.Definition.Id, outdated.Id);
        try
        {
            await (
                outdated.Place is { } place
                    ? ObjectStore.At(place).DeleteAllAsync(prefix)
                    : store().DeleteAllAsync(prefix)
            );
        }
        catch (StoreException e)
        {
            warn($"a checkpoint was taken, but an older one keeps its room until the job ends: {e.Message}");
        }
    }
}
