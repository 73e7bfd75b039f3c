using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

// The part for an epoch that ends before its job does: what it saves, and whether another follows.
internal sealed partial class EpochRun
{
    // Ends the epoch, with a checkpoint so that no work is done twice.
    private async Task MoveAsync(LogLevel level, string why)
    {
        await TrySaveAsync(State);
        Report(level, why);
        throw new StopException(StopReason.Move);
    }

    private async Task<JobResult?> StopAsync(StopException stop)
    {
        if (stop.Reason == StopReason.Move)
            return null;

        var result = stop.IsAtUnsafePoint
            ? await SaveStatesAndStopAsync(stop.Status, stop.Message)
            : await SaveAndStopAsync(stop.Status, stop.Message);
        return stop.Reason == StopReason.HandOver ? null : result;
    }

    // Unless the job was asked to stop, it is a worker that is leaving.
    private async Task<JobResult?> StopAfterBreakOffAsync(long round)
    {
        var reason = _runner.Requested == StopReason.None ? StopReason.HandOver : _runner.Requested;
        if (HasUnsavedStates || reason == StopReason.HandOver)
            await _job.RunOnShardsAsync(new Rewind(round));

        _host.Retire(Rounds.Leaving);
        return await StopAsync(new StopException(reason) { IsAtUnsafePoint = true });
    }

    private async Task<JobResult> SaveAndStopAsync(JobStatus status, string reason)
    {
        var problem = await TrySaveAsync(State);
        return SoFar(status) with { Reason = reason + problem };
    }

    // A broken-off round has left the analysis half done, but the states are sound. If the last checkpoint has those,
    // it is the better one.
    private async Task<JobResult> SaveStatesAndStopAsync(JobStatus status, string reason)
    {
        var problem = HasUnsavedStates ? await TrySaveAsync(State.WithoutSnapshot()) : "";
        return SoFar(status) with { Reason = reason + problem };
    }

    private async Task<JobResult?> StopAtShardLimitAsync(EpochFailedException limit)
    {
        if (HasUnsavedStates)
            await _job.RunOnShardsAsync(new Rewind(limit.Round));

        var reason = _relief.Describe(limit);
        var result = await SaveStatesAndStopAsync(JobStatus.Incomplete, reason);
        if (limit.Shortage is { } shortage && _relief.From(shortage) is { } relief)
            return GoOn($"{reason}; {relief}");

        result = limit.Kind == FailureKind.MemoryLimit ? await AtLimitAsync(result, LimitNames.Memory) : result;
        if (_job.NextTry is not { } lastTry || HasUnsavedStates)
            return result;

        _runner.AtLimit = (lastTry, result);
        _runner.Scratch = Rounds.Scratch == InScratch.Nothing ? InScratch.Edges : Rounds.Scratch;
        var states = Spelling.Count(State.Exploration.States, "state");
        return GoOn($"{reason}; trying what the {states} so far decide, with the edges in the scratch folder");
    }

    // In another epoch.
    private JobResult? GoOn(string how)
    {
        Report(LogLevel.Warning, how);
        return null;
    }

    private async Task<JobResult> AtLimitAsync(JobResult stopped, string limit) =>
        stopped with
        {
            Limit = limit,
            Advice = await ReductionNotes.AtLimitAsync(_job.Definition, _job.Program, Stopping),
        };

    // An exploration ends as soon as it is too large to draw, so unless it is stored already it has nothing to lose.
    private async Task<JobResult> StopWithoutPictureAsync(TooLargeToDrawException refusal)
    {
        var error = JobError.From(new ModelException(refusal.Message));
        if (_job.Definition.Kind == JobKind.Explore && !_runner.IsStored)
            return Failed(error);

        var result = await SaveAndStopAsync(JobStatus.Incomplete, "the graph is not written yet");
        return result with { Limit = LimitNames.Picture, Error = error };
    }

    // Returns what to add to the reason for stopping, which is nothing if all went well.
    private async Task<string> TrySaveAsync(JobState state)
    {
        try
        {
            _job.Activity = new JobActivity("saving");
            if (_isRestored)
                await _checkpoints.TakeAsync(state);

            return "";
        }
        catch (Exception e) when (e is StoreException or EpochFailedException)
        {
            return $"; no last checkpoint was taken: {e.Message}";
        }
    }
}
