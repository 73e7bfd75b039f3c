using GlobalVars.Calculus;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>One epoch of a job: fresh shards, restored to the last commit, and the phases run on them.</summary>
internal sealed class EpochRun : IAsyncDisposable
{
    private readonly IJobHost _host;
    private readonly JobRunner _runner;
    private readonly Checkpointer _checkpoints;
    private bool _isRestored;
    private long _peakMemory;

    public EpochRun(IJobHost host, JobRunner runner, int epoch, Placement placement)
    {
        var job = runner.Job;
        var rounds = new RoundDriver(
            host.System,
            new Attempt(job.Definition.Id, epoch),
            job.Definition.Shards,
            job.ProgramBytes,
            job.Settings.MaxMemory,
            placement,
            host.Patience
        );
        (_host, _runner) = (host, runner);
        Context = new JobContext(job.Definition, job.Settings, job.Program, rounds, OpenInput, SafePointAsync);
        _checkpoints = new Checkpointer(
            Context,
            epoch,
            runner.StoreAsync,
            () => host.Archive.Store,
            text => Report(LogLevel.Warning, text)
        );
    }

    public JobContext Context { get; }

    public long RestoredStates { get; private set; }

    /// <summary>Whether the epoch has committed a checkpoint of its own.</summary>
    public bool HasAdvanced { get; private set; }

    public JobStatistics Statistics =>
        new(Context.Rounds.Shards, Context.Rounds.Loads.Max(l => l.States), Context.Rounds.WireBytes, _peakMemory);

    public JobProgress Progress
    {
        get
        {
            var (now, activity, rounds) = (Context.State.Exploration, Context.Activity, Context.Rounds);
            return new JobProgress(
                activity.Phase,
                now.States,
                now.Transitions,
                now.Depth,
                now.Width + now.NextWidth,
                rounds.Loads.Sum(l => l.Memory)
            )
            {
                Property = activity.Property,
                Round = activity.Round,
                Blocks = activity.Blocks,
                Workers =
                [
                    .. rounds
                        .Loads.Index()
                        .GroupBy(l => Roles.EndpointOf(rounds.Placement.WorkerOf(l.Index)), l => l.Item)
                        .Select(w => new WorkerLoad(w.Key, w.Count(), w.Sum(l => l.States), w.Sum(l => l.Memory))),
                ],
            };
        }
    }

    /// <summary>The job's result, or null if the job goes on in another epoch or under another coordinator.</summary>
    /// <exception cref="EpochFailedException">A shard or a message was lost.</exception>
    public async Task<JobResult?> RunAsync(JobClaim? claim, IOutputTarget? output)
    {
        try
        {
            if (claim is not null && !await RestoreAsync(claim))
                return null;
            _isRestored = true;
            return await Pipeline.RunAsync(Context, output);
        }
        catch (Exception e) when (e is RunTimeErrorException or ModelException)
        {
            return SoFar(JobStatus.Failed, null) with
            {
                Error = (e as RunTimeErrorException)?.Error ?? JobError.From((ModelException)e),
            };
        }
        catch (StopException stop)
        {
            if (stop.Reason == StopReason.Move)
                return null;
            var problem = await SaveAsync(Context.State);
            return stop.Reason == StopReason.HandOver
                ? null
                : SoFar(
                    stop.Reason == StopReason.Cancel ? JobStatus.Cancelled : JobStatus.Incomplete,
                    stop.Message + problem
                );
        }
        catch (Exception e) when (e is StateLimitException or LimitException or IOException)
        {
            var result = SoFar(JobStatus.Incomplete, e.Message + await SaveAsync(Context.State));
            return e is StateLimitException limit
                ? result with
                {
                    Limit = "states",
                    Properties = limit.Properties,
                }
                : result;
        }
        catch (EpochFailedException e) when (e.Kind == FailureKind.Limit)
        {
            // The broken-off round has left the analysis half done, but the states before it are sound.
            var isNews =
                _isRestored
                && Context.State.Exploration.States > 0
                && Context.State.Exploration != _checkpoints.Last?.State.Exploration;
            if (isNews)
                await Context.SliceAsync(new Rewind(e.Round));
            var problem = isNews ? await SaveAsync(Context.State.WithoutSnapshot()) : "";
            return SoFar(JobStatus.Incomplete, e.Message + problem) with
            {
                Limit = e.Message.Contains("memory", StringComparison.Ordinal) ? "memory" : null,
            };
        }
    }

    public ValueTask DisposeAsync() => Context.Rounds.DisposeAsync();

    private JobResult SoFar(JobStatus status, string? reason) =>
        Pipeline.SoFar(Context.Definition, Context.State) with
        {
            Status = status,
            Reason = reason,
        };

    private Stream OpenInput(int side) =>
        _runner.Job.Spools.TryGetValue(side, out var spool)
            ? spool.OpenRead()
            : new ChunkReader(_host.Archive.Store, StreamIds.Input(Context.Definition.Id, side));

    private void Report(LogLevel level, string text) => _host.Report(level, Context.Definition.Name, text);

    private async Task<string> SaveAsync(JobState state)
    {
        try
        {
            Context.Activity = new Activity("saving");
            if (_isRestored)
                await _checkpoints.TakeAsync(state);
            return "";
        }
        catch (Exception e) when (e is StoreException or EpochFailedException)
        {
            return $"; no last checkpoint was taken: {e.Message}";
        }
    }

    private async Task<bool> RestoreAsync(JobClaim claim)
    {
        if (claim.History.Chain is not { IsEmpty: false } chain)
            return true;
        (Context.State, Context.Activity) = (chain[^1].State, new Activity("restoring"));
        var result = await Context.RunAsync(new Restore([.. chain.Select(c => c.Id)], Context.State.HasSnapshot));
        if (
            result.Replies.OfType<byte[]>().Select(reply => reply.As<int>()[0]).Order().Take(1).ToList()
            is [var damaged]
        )
        {
            Report(
                LogLevel.Warning,
                $"checkpoint {damaged + 1} of {chain.Count} is damaged; falling back to {(damaged == 0 ? "the start" : "the one before it")}"
            );
            await claim.AppendAsync(new CheckpointDiscarded(chain[damaged].Id));
            return false;
        }
        RestoredStates = result.Reports.Sum(report => report!.States);
        if (RestoredStates != Context.State.Exploration.States)
            throw new InvalidOperationException(
                "The shards restored another number of states than the commit counted."
            );
        _checkpoints.Last = chain[^1];
        Report(LogLevel.Information, $"restored {RestoredStates:N0} states");
        return true;
    }

    private async Task SafePointAsync(JobContext job)
    {
        var rounds = job.Rounds;
        if (_runner.Requested != StopReason.None)
            throw new StopException(_runner.Requested);
        _peakMemory = Math.Max(_peakMemory, rounds.Loads.Sum(l => l.Memory));
        if (rounds.Leaving.Count > 0)
        {
            _host.Retire(rounds.Leaving);
            await SaveAsync(job.State);
            Report(LogLevel.Information, "moving off a worker that is leaving");
            throw new StopException(StopReason.Move);
        }
        var before = _checkpoints.Last;
        if (!_isRestored || !await _checkpoints.TickAsync() || _checkpoints.Last == before)
            return;
        HasAdvanced = true;
        if (_host.IsService)
            Report(LogLevel.Information, $"checkpoint of {_checkpoints.Last!.State.Exploration.States:N0} states");
        if (
            rounds.Placement.Workers.Count < rounds.Shards
            && _host.Place() is { } now
            && now.Workers.Count > rounds.Placement.Workers.Count
        )
        {
            // Work has gone on since the commit began, and would be done again.
            await SaveAsync(job.State);
            Report(LogLevel.Information, $"spreading over {now.Workers.Count} workers");
            throw new StopException(StopReason.Move);
        }
    }
}
