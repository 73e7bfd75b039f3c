using System.Diagnostics;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>One epoch of a job: fresh shards, restored to the last commit, and the phases run on them.</summary>
internal sealed partial class EpochRun : IEpoch, IAsyncDisposable
{
    private readonly IJobHost _host;
    private readonly JobRunner _runner;
    private readonly JobContext _job;
    private readonly Pipeline _pipeline;
    private readonly Checkpointer _checkpoints;
    private readonly Relief _relief;
    private readonly Outlook _outlook = new();
    private readonly CancellationTokenSource _stopping = new();

    private Stopwatch? _sinceAskedToStop;
    private bool _isRestored;
    private long _peakMemory;

    public EpochRun(IJobHost host, JobRunner runner, int epoch, Placement placement, IOutputTarget? output)
    {
        _host = host;
        _runner = runner;
        Output = output;

        var job = runner.Job;
        var setup = new EpochSetup(
            new Attempt(job.Definition.Id, epoch),
            new Sharding(job.Definition.Shards, job.Program.OwnerBits),
            placement.HasProgram ? null : job.ProgramBytes,
            job.Settings.MaxMemory,
            runner.Scratch,
            placement,
            runner.DealFor(placement),
            host.Patience
        );
        _job = new JobContext(job.Definition, job.Settings, job.Program, new RoundDriver(host.System, setup), this);
        _pipeline = new Pipeline(_job, host.Phases);
        _relief = new Relief(runner, _job, _pipeline);
        _checkpoints = new Checkpointer(
            _job,
            epoch,
            () => runner.Seconds,
            runner.StoreAsync,
            () => host.Archive.Store,
            warn: text => Report(LogLevel.Warning, text)
        );
    }

    public IOutputTarget? Output { get; }

    public CancellationToken Stopping => _stopping.Token;

    /// <summary>All that the epoch has found, as a result without a status.</summary>
    public JobResult Found => _job.Published.With(_job.Definition, State);

    public JobState State => _job.State;

    public long RestoredStates { get; private set; }

    /// <summary>Whether the epoch has committed a checkpoint of its own.</summary>
    public bool HasAdvanced { get; private set; }

    public JobStatistics Statistics =>
        new(
            Rounds.Sharding.Count,
            LargestShard: Rounds.Loads.Max(load => load.States),
            Rounds.WireBytes,
            Math.Max(_peakMemory, Rounds.Memory),
            Rounds.WireBatches
        );

    public JobProgress Progress
    {
        get
        {
            var now = State.Exploration;
            var activity = _job.Activity;
            var isExploring = activity == JobActivity.Exploring;
            var fillsMemory = isExploring && Rounds.Scratch < InScratch.Everything;
            var frontier = now.Width + now.NextWidth;
            return new JobProgress(
                activity.Phase,
                now.States,
                State.Simulation?.Steps ?? now.Transitions,
                now.Depth,
                frontier,
                Rounds.Memory
            )
            {
                Property = activity.Property,
                Round = activity.Round,
                Blocks = activity.Blocks,
                FrontierTrend = isExploring ? _outlook.Frontier : null,
                SecondsUntilMemoryIsFull = fillsMemory ? _outlook.SecondsUntilMemoryIsFull : null,
                Runs = State.Simulation?.Runs,
                Properties = _job.Published.Properties,
                Equivalent = _job.Published.Equivalent,
                Workers = [.. WorkerLoads()],
            };
        }
    }

    private RoundDriver Rounds => _job.Rounds;

    private bool HasUnsavedStates =>
        _isRestored && State.Exploration.States > 0 && State.Exploration != _checkpoints.Last?.State.Exploration;

    /// <summary>The job's result, or null if the job goes on in another epoch or under another coordinator.</summary>
    /// <exception cref="EpochFailedException">A shard or a message was lost.</exception>
    public async Task<JobResult?> RunAsync(JobClaim? claim)
    {
        try
        {
            _isRestored = claim is null || await TryRestoreAsync(claim);
            return _isRestored ? await _pipeline.RunAsync() : null;
        }
        catch (RunTimeErrorException e)
        {
            return Failed(e.Error);
        }
        catch (ModelException e)
        {
            return Failed(JobError.From(e));
        }
        catch (StopException stop)
        {
            return await StopAsync(stop);
        }
        catch (OperationCanceledException) when (_runner.Requested != StopReason.None)
        {
            return await StopAsync(new StopException(_runner.Requested));
        }
        catch (Exception e) when (_job.LastTry is not null && IsLimit(e))
        {
            return _runner.AtLimit!.Value.Result with { Properties = Found.Properties };
        }
        catch (StateLimitException limit)
        {
            return await AtLimitAsync(await SaveAndStopAsync(JobStatus.Incomplete, limit.Message), LimitNames.States);
        }
        catch (MemoryLimitException limit)
        {
            return await AtLimitAsync(await SaveAndStopAsync(JobStatus.Incomplete, limit.Message), LimitNames.Memory);
        }
        catch (TooLargeToDrawException refusal)
        {
            return await StopWithoutPictureAsync(refusal);
        }
        catch (Exception e) when (e is LimitException or IOException)
        {
            return await SaveAndStopAsync(JobStatus.Incomplete, e.Message);
        }
        catch (EpochFailedException e) when (e.Kind == FailureKind.BrokenOff)
        {
            return await StopAfterBreakOffAsync(e.Round);
        }
        catch (EpochFailedException e) when (e.Kind.IsLimit())
        {
            return await StopAtShardLimitAsync(e);
        }
    }

    /// <summary>Fails the round in progress, and every later one. Any thread may call it.</summary>
    public void Abort(Exception reason) => Rounds.Abort(reason);

    /// <summary>Ends work that has no safe points. Any thread may call it, at any time.</summary>
    public void CutComputationShort()
    {
        _ = _stopping.CancelAsync();
        Rounds.BreakOffLongRounds();
    }

    public Stream OpenInput(int side) =>
        _runner.Job.Spools.TryGetValue(side, out var spool)
            ? spool.OpenRead()
            : new ChunkReader(_host.Archive.Store, StreamIds.Input(_job.Definition.Id, side));

    public async Task SafePointAsync()
    {
        if (_runner.Requested != StopReason.None)
            throw new StopException(_runner.Requested);

        _peakMemory = Math.Max(_peakMemory, Rounds.Memory);
        if (_job.Activity == JobActivity.Exploring)
            _outlook.Record(_runner.Seconds, State.Exploration, Rounds.Headroom);

        if (Rounds.Leaving.Count > 0)
        {
            _host.Retire(Rounds.Leaving);
            await MoveAsync(LogLevel.Information, "moving off a worker that is leaving");
        }

        if (_runner.Tenant?.IsAskedBy is { } asking && _job.LastTry is null)
            await MoveAsync(LogLevel.Warning, $"job {asking.Name} needs memory; {_relief.For(asking)}");

        if (_isRestored && await _checkpoints.TickAsync())
            await AfterCheckpointAsync();
    }

    public void UnsafePoint()
    {
        if (_runner.Requested is not (StopReason.Interrupt or StopReason.Cancel))
            return;

        _sinceAskedToStop ??= Stopwatch.StartNew();
        if (_sinceAskedToStop.Elapsed >= _host.Patience.Stop)
            throw new StopException(_runner.Requested) { IsAtUnsafePoint = true };
    }

    /// <inheritdoc cref="Checkpointer.AbandonAsync"/>
    public Task AbandonCheckpointAsync() => _checkpoints.AbandonAsync();

    public ValueTask DisposeAsync() => Rounds.DisposeAsync();

    private static bool IsLimit(Exception e) =>
        e is LimitException or IOException || (e is EpochFailedException failure && failure.Kind.IsLimit());

    private IEnumerable<WorkerLoad> WorkerLoads()
    {
        foreach (var shards in Rounds.Loads.GroupBy(load => Roles.EndpointOf(Rounds.WorkerOf(load.Shard))))
        {
            yield return new WorkerLoad(
                shards.Key,
                shards.Count(),
                shards.Sum(load => load.States),
                shards.Sum(load => load.Memory)
            );
        }
    }

    private void Report(LogLevel level, string text) => _host.Report(level, _job.Definition.Name, text);

    private JobResult SoFar(JobStatus status) => Found with { Status = status };

    private JobResult Failed(JobError error) => SoFar(JobStatus.Failed) with { Error = error };

    // False if a checkpoint is damaged. It is then discarded, and the next epoch starts from the one before.
    private async Task<bool> TryRestoreAsync(JobClaim claim)
    {
        var chain = claim.History.Chain;
        if (chain.IsEmpty)
            return true;

        // A last try is for the very states that met the limit.
        var stored = chain[^1].State;
        _job.LastTry =
            _runner.AtLimit?.Try is { } lastTry && lastTry.State.Exploration == stored.Exploration ? lastTry : null;
        _job.State = _job.LastTry?.State ?? stored;
        _job.Activity = new JobActivity("restoring");
        var result = await _job.RunAsync(
            new Restore([.. chain.Select(Checkpointer.AddressOf)], Checkpointer.ScopeOf(State))
        );
        if (result.Replies<DamagedCheckpoint>().MinBy(damaged => damaged.Place) is { Place: var place })
        {
            var fallback = place == 0 ? "the start" : "the one before it";
            Report(LogLevel.Warning, $"checkpoint {place + 1} of {chain.Count} is damaged; falling back to {fallback}");
            await claim.AppendAsync(new CheckpointDiscarded(chain[place].Id));
            return false;
        }

        RestoredStates = result.States;
        if (RestoredStates != State.Exploration.States)
            throw new InvalidOperationException(
                "The shards restored another number of states than the commit counted."
            );

        _checkpoints.Last = chain[^1];
        Report(LogLevel.Information, $"restored {RestoredStates:N0} states");
        return true;
    }

    private async Task AfterCheckpointAsync()
    {
        HasAdvanced = true;
        if (_host.IsService)
            Report(LogLevel.Debug, $"checkpoint of {_checkpoints.Last!.State.Exploration.States:N0} states");

        if (_host.Place() is { } now && _runner.DealFor(now) is var deal && deal.IsWorthMovingFrom(Rounds.Deal))
            await MoveAsync(LogLevel.Information, $"spreading over {deal.Workers.Count} workers");
    }
}
