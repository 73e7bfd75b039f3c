using System.Diagnostics;
using System.Text;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Coordinator.Running;

/// <summary>
/// Takes one epoch's checkpoints in two phases: every shard stores its part, and then the job stores the commit.
/// The states are written while work goes on. A checkpoint that fails costs nothing but itself.
/// </summary>
/// <param name="claim">Stores the job if that has not happened yet.</param>
internal sealed class Checkpointer(
    JobContext job,
    int epoch,
    Func<Task<JobClaim>> claim,
    Func<EventStore> store,
    Action<string> warn
)
{
    private static readonly TimeSpan PollEvery = TimeSpan.FromMilliseconds(10);

    private long _lastEnd = Stopwatch.GetTimestamp();
    private long _lastPoll;
    private int _number;
    private CheckpointCommitted? _saving;
    private string? _lastProblem;

    /// <summary>The checkpoint that the shards' logs build on.</summary>
    public CheckpointCommitted? Last { get; set; }

    /// <summary>Moves a checkpoint along if one is due. Returns true if the last one is as new as the schedule asks.</summary>
    public async Task<bool> TickAsync()
    {
        if (_saving is null && Stopwatch.GetElapsedTime(_lastEnd).TotalSeconds < job.Settings.CheckpointSeconds)
            return false;
        if (_saving is not null && Stopwatch.GetElapsedTime(_lastPoll) < PollEvery * 4)
            return false;
        try
        {
            if (_saving is not null)
                return await PollAsync();
            var storing = claim();
            if (!storing.IsCompleted)
                return false;
            await storing;
            if (!await BeginAsync(job.State))
                return true;
            if (!job.State.HasSnapshot)
                return false;
            await FinishAsync();
            return true;
        }
        catch (StoreException e)
        {
            if (e.Message != _lastProblem)
                warn($"no checkpoint was taken, and the job goes on: {e.Message}");
            (_lastProblem, _lastEnd) = (e.Message, Stopwatch.GetTimestamp() + Stopwatch.Frequency);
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
        if (await BeginAsync(state))
            await FinishAsync();
    }

    private async Task<bool> BeginAsync(JobState state)
    {
        _lastEnd = Stopwatch.GetTimestamp();
        if (state.Exploration.States == 0 || state == Last?.State)
            return false;
        _saving = new CheckpointCommitted(new CheckpointId(epoch, ++_number), Last?.Id, state, DateTime.UtcNow);
        await job.SliceAsync(new Save(_saving.Id, _saving.Parent, state.HasSnapshot));
        return true;
    }

    private async Task FinishAsync()
    {
        while (_saving is not null && !await PollAsync())
            await Task.Delay(PollEvery);
    }

    private async Task<bool> PollAsync()
    {
        var result = await job.SliceAsync(new PollSave());
        _lastPoll = Stopwatch.GetTimestamp();
        if (result.Tally.Count > 0)
            return false;
        (var commit, _saving) = (_saving!, null);
        if (result.Replies.OfType<byte[]>().FirstOrDefault() is { } failure)
            throw new StoreException(Encoding.UTF8.GetString(failure));
        var held = await claim();
        await held.AppendAsync(commit);
        (Last, _lastEnd, _lastProblem) = (commit, Stopwatch.GetTimestamp(), null);

        // Snapshots are whole and not increments. The one before the newest is kept, to fall back on.
        if (held.History.Chain is { Count: >= 3 } chain && chain[^3].State.HasSnapshot)
            await store().DeleteAllAsync(StreamIds.Snapshots(job.Definition.Id, chain[^3].Id));
        return true;
    }
}
