using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>Takes a job through as many epochs as its failures need, and stores how it ended.</summary>
/// <param name="claim">Null for a job that is stored only if it comes to a checkpoint. The runner disposes of it.</param>
/// <param name="output">Null puts the job's output, if it has one, in the store.</param>
internal sealed class JobRunner(IJobHost host, PreparedJob job, JobClaim? claim, IOutputTarget? output)
{
    private static readonly TimeSpan WatchEvery = TimeSpan.FromMilliseconds(400);

    private readonly ProgressHistory _history = new();
    private volatile JobClaim? _claim = claim;
    private volatile EpochRun? _run;
    private volatile Exception? _aborted;
    private Task<JobClaim>? _storing;
    private int _epoch;

    public PreparedJob Job { get; } = job;

    public StopReason Requested { get; private set; }

    public bool IsStored => _claim is not null;

    public JobProgress Progress =>
        (
            _run?.Progress
            ?? new JobProgress("waiting for workers", _claim?.History.State.Exploration.States ?? 0, 0, 0, 0, 0)
        ) with
        {
            History = _history.Samples,
        };

    /// <summary>Has the job take a checkpoint and stop.</summary>
    public void Request(StopReason reason) => Requested = reason;

    /// <summary>Stops at once and writes nothing more: the job is, or will be, another runner's.</summary>
    public void Abort()
    {
        _aborted = new ConflictException();
        _run?.Context.Rounds.Abort(_aborted);
    }

    /// <summary>The result, or null if the job was left to another runner.</summary>
    public async Task<JobResult?> RunAsync()
    {
        using var ended = new CancellationTokenSource();
        var watching = WatchAsync(ended.Token);
        try
        {
            var result = await RunEpochsAsync();
            return result is null ? null : await RecordAsync(result);
        }
        catch (ConflictException)
        {
            return null;
        }
        finally
        {
            await ended.CancelAsync();
            await watching;
            if (_claim is not null)
                await _claim.DisposeAsync();
        }
    }

    /// <summary>Stores the job if it is not yet. After a failure has been seen, the next call tries again.</summary>
    public Task<JobClaim> StoreAsync()
    {
        if (_storing is null && _claim is { } held)
            return Task.FromResult(held);
        var storing = _storing ??= Task.Run(async () =>
        {
            _claim ??= await host.Archive.CreateAsync(Job);
            await _claim.AppendAsync(
                new EpochStarted(_epoch, _claim.Owner, Job.Settings, OnCluster: false, IsRecovery: false)
            );
            Report(LogLevel.Information, $"stored in {host.Archive.Store.Database.Name}");
            return _claim;
        });
        if (storing.IsFaulted)
            _storing = null;
        return storing;
    }

    private void Report(LogLevel level, string text) => host.Report(level, Job.Definition.Name, text);

    private JobResult Stopped(JobStatus status, string reason) =>
        Pipeline.SoFar(Job.Definition, _run?.Context.State ?? _claim?.History.State ?? new JobState()) with
        {
            Status = status,
            Reason = reason,
        };

    private async Task<JobResult?> RunEpochsAsync()
    {
        var recovering = _claim?.History.Owner is not null;
        for (var failures = 0; ; await Task.Delay(host.Patience.Retry * Math.Clamp(failures, 1, 10)))
        {
            if (_aborted is not null || Requested == StopReason.HandOver)
                return null;
            if (Requested != StopReason.None)
                return Stopped(
                    Requested == StopReason.Cancel ? JobStatus.Cancelled : JobStatus.Incomplete,
                    new StopException(Requested).Message
                );
            _run = null;
            if (host.Place() is not { } placement)
                continue;
            try
            {
                var result = await RunEpochAsync(placement, recovering);
                if (result is not null)
                    return result;
                recovering = false;
            }
            catch (Exception e) when (e is EpochFailedException or StoreException)
            {
                // A service waits for its store for as long as it takes.
                var isStore = e is StoreException or EpochFailedException { Kind: FailureKind.Store };
                failures = _run?.HasAdvanced == true ? 1 : failures + 1;
                if (!(isStore && host.IsService) && failures > host.Patience.Failures)
                    return Stopped(JobStatus.Incomplete, e.Message);
                if (isStore && host.IsService)
                    failures = Math.Min(failures, host.Patience.Failures / 2);
                Report(LogLevel.Warning, $"{e.Message}; going back to the last checkpoint");
                recovering = true;
            }
            catch (Exception e) when (e is not ConflictException)
            {
                if (
                    _aborted is not null
                    || host.System.WhenTerminated.IsCompleted
                    || (host.IsService && host.Place() is null)
                )
                    return null;
                Report(LogLevel.Debug, e.ToString());
                return Stopped(
                    JobStatus.Incomplete,
                    e is DamageException or OutOfMemoryException ? e.Message : $"internal error: {e.Message}"
                );
            }
        }
    }

    private async Task<JobResult?> RunEpochAsync(Placement placement, bool recovering)
    {
        if (_storing is { } storing)
            await ((Task)storing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        // Above the number of events too, so that a damaged event cannot cause an epoch to be used twice.
        _epoch = (int)Math.Max(_epoch, Math.Max(_claim?.History.Epoch ?? 0, _claim?.History.Sequence ?? 0)) + 1;
        if (_claim is not null)
            await _claim.AppendAsync(new EpochStarted(_epoch, _claim.Owner, Job.Settings, host.IsService, recovering));
        await using var run = new EpochRun(host, this, _epoch, placement);
        _run = run;
        if (_aborted is not null)
            return null;
        var target = output
            ?? (
                Job.Definition.Output is null
                    ? null
                    : new StoredOutput(host.Archive.Store, StreamIds.Output(Job.Definition.Id, _epoch))
            );
        return await run.RunAsync(_claim, target) is { } result
            ? result with
            {
                ResumedFromStates = run.RestoredStates,
                Statistics = run.Statistics,
            }
            : null;
    }

    private async Task<JobResult> RecordAsync(JobResult result)
    {
        var isFinal = result.Status is JobStatus.Done or JobStatus.Failed;
        for (var attempt = 1; _claim is not null || _storing is not null || !isFinal; attempt++)
        {
            try
            {
                var held = await StoreAsync();
                if (held.History.Result is null)
                    await held.StopAsync(result, result.Output is not null && output is null ? _epoch : null);
                await held.TidyAsync();
                break;
            }
            catch (StoreException e)
            {
                if (attempt == 1)
                    Report(LogLevel.Warning, $"the result is not stored{(host.IsService ? " yet" : "")}: {e.Message}");
                if (!host.IsService || _aborted is not null || Requested == StopReason.HandOver)
                    break;
                await Task.Delay(host.Patience.Retry * 5);
            }
        }
        return result;
    }

    private async Task WatchAsync(CancellationToken ended)
    {
        while (true)
        {
            await Task.Delay(WatchEvery, ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (ended.IsCancellationRequested)
                return;
            _history.Record(Progress);
            try
            {
                if (_claim is null)
                    continue;
                if (!await _claim.RenewAsync())
                    Abort();
                else if (await host.Archive.Store.HasFlagAsync(StreamIds.Cancel(Job.Definition.Id)))
                    Request(StopReason.Cancel);
            }
            catch (StoreException)
            {
                // The job goes on without its store, and the next checkpoint reports it.
            }
        }
    }
}
