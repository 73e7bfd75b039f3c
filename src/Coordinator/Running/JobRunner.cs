using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>Takes a job through as many epochs as its failures need, and stores how it ended.</summary>
/// <param name="claim">
/// Null for a job that is stored only if it comes to a checkpoint. The runner disposes of it.
/// </param>
/// <param name="output">Null puts the job's output, if it has one, in the store.</param>
internal sealed class JobRunner(IJobHost host, PreparedJob job, JobClaim? claim, IOutputTarget? output)
{
    /// <summary>The phase of a job that has no epoch, unless it waits for memory.</summary>
    public const string WaitingForWorkers = "waiting for workers";

    // The pause before another epoch grows with the failures, up to so many times the first.
    private const int MostRetryFactor = 10;
    private const int RetryFactorForResult = 5;
    private static readonly TimeSpan WatchEvery = TimeSpan.FromMilliseconds(400);

    private readonly ProgressHistory _history = new(claim?.History);
    private long _peakMemory = claim?.History.Statistics?.PeakMemory ?? 0;
    private volatile JobClaim? _claim = claim;
    private volatile EpochRun? _run;
    private volatile bool _isAborted;
    private Task<JobClaim>? _storing;
    private int _epoch;

    // How many the last epoch had to choose from.
    private int _workers = claim?.History.OpenEpoch?.Workers ?? 0;
    private Regrouping? _regrouping;

    // In a row, with no checkpoint between them.
    private int _failures;

    // Whether the epoch before the next one ended in a failure.
    private bool _isRecovering = claim?.History.Owner is not null;

    public PreparedJob Job { get; } = job;

    public StopReason Requested { get; private set; }

    /// <summary>For its next epoch. A job that was cut off keeps it, and one that has stopped does not.</summary>
    public InScratch Scratch { get; set; } = (InScratch)(claim?.History.OpenEpoch?.Scratch ?? 0);

    /// <summary>The jobs that it has made room for by that.</summary>
    public List<Tenant> InScratchFor { get; set; } = [];

    /// <summary>Whether a scratch folder has refused it.</summary>
    public bool HasNoScratch { get; set; }

    /// <summary>For its next epoch.</summary>
    public Dealing Dealing { get; set; }

    /// <summary>Null if no other job shares its workers.</summary>
    public Tenant? Tenant { get; init; }

    /// <summary>
    /// Unless it is null, the job is at a limit, and this is its result if the last try decides no more.
    /// </summary>
    public (LastTry Try, JobResult Result)? AtLimit { get; set; }

    public bool IsStored => _claim is not null;

    public JobProgress Progress => (_run?.Progress ?? Waiting) with { History = _history.Samples, Seconds = Seconds };

    /// <summary>For how long the job has run, under this runner and earlier ones.</summary>
    public double Seconds => _history.Seconds;

    private JobState StoredState => _claim?.History.State ?? new JobState();

    private JobProgress Waiting =>
        new(
            Tenant is { IsWaiting: true } ? "waiting for memory" : WaitingForWorkers,
            StoredState.Exploration.States,
            Transitions: 0,
            Depth: 0,
            Frontier: 0,
            Memory: 0
        );

    private bool IsLeftToAnother => _isAborted || Requested == StopReason.HandOver;

    public Deal DealFor(Placement placement) =>
        new(placement.Workers, Job.Definition.Shards, Job.Settings.MaxMemory, Dealing);

    /// <summary>Has the job take a checkpoint and stop.</summary>
    public void Request(StopReason reason)
    {
        Requested = reason;
        _run?.CutComputationShort();
    }

    /// <summary>Stops at once and writes nothing more: the job is, or will be, another runner's.</summary>
    public void Abort()
    {
        _isAborted = true;
        _run?.Abort(new ConflictException());
        _run?.CutComputationShort();
    }

    /// <summary>The result, or null if the job was left to another runner.</summary>
    public async Task<JobResult?> RunAsync()
    {
        using var ended = new CancellationTokenSource();
        var watching = WatchAsync(ended.Token);
        try
        {
            var result = await RunEpochsAsync();
            if (result is not null)
                await RecordAsync(result);

            return result;
        }
        catch (ConflictException)
        {
            return null;
        }
        finally
        {
            Tenant?.End();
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

        var storing = _storing ??= Task.Run(CreateInStoreAsync);
        if (storing.IsFaulted)
            _storing = null;

        return storing;
    }

    private async Task<JobClaim> CreateInStoreAsync()
    {
        _claim ??= await host.Archive.CreateAsync(Job);
        await _claim.AppendAsync(
            new EpochStarted(
                _epoch,
                _claim.Owner,
                Job.Settings,
                OnCluster: false,
                IsRecovery: false,
                _workers,
                (int)Scratch
            )
        );
        Report(LogLevel.Information, $"stored in {host.Archive.Store.Database.Name}");
        return _claim;
    }

    private void Report(LogLevel level, string text) => host.Report(level, Job.Definition.Name, text);

    private JobResult Stopped(JobStatus status, string reason) =>
        (_run?.Found ?? Findings.SoFar(Job.Definition, StoredState)) with
        {
            Status = status,
            Reason = reason,
        };

    private async Task<JobResult?> RunEpochsAsync()
    {
        while (!IsLeftToAnother)
        {
            if (Requested != StopReason.None)
            {
                var stop = new StopException(Requested);
                return Stopped(stop.Status, stop.Message);
            }

            try
            {
                _run = null;
                if (NextPlacement() is { } placement && await RunEpochAsync(placement) is { } result)
                    return result;
            }
            catch (Exception e) when (e is EpochFailedException or StoreException)
            {
                if (!MayRetryAfter(e))
                    return Stopped(JobStatus.Incomplete, e.Message);

                Report(LogLevel.Warning, $"{e.Message}; going back to the last checkpoint");
                _isRecovering = true;
            }
            catch (Exception e) when (e is not ConflictException)
            {
                return AfterUnexpected(e);
            }

            await Task.Delay(host.Patience.Retry * Math.Clamp(_failures, 1, MostRetryFactor));
        }

        return null;
    }

    // Null while the job waits.
    private Placement? NextPlacement()
    {
        if (Tenant?.TryGoOn() == false || host.Place() is not { } placement)
            return null;

        _regrouping ??= new Regrouping(_workers, StoredState.Exploration.States, host.Patience.Regroup);
        if (_isRecovering && !_regrouping.IsOver(placement.Workers.Count, placement.Workers.Sum(each => each.Cores)))
            return null;

        _regrouping = null;
        _workers = placement.Workers.Count;
        return placement;
    }

    private bool MayRetryAfter(Exception failure)
    {
        _failures = _run is { HasAdvanced: true } ? 1 : _failures + 1;

        // A service waits for its store for as long as it takes, and keeps patience in hand for other failures.
        var isOfStore = failure is StoreException or EpochFailedException { Kind: FailureKind.Store };
        if (isOfStore && host.IsService)
            _failures = Math.Min(_failures, host.Patience.Failures / 2);

        return _failures <= host.Patience.Failures;
    }

    private JobResult? AfterUnexpected(Exception e)
    {
        // Anything can fail on a node that is going down or has lost its workers, through no fault of the job.
        var isNodeAtFault =
            _isAborted || host.System.WhenTerminated.IsCompleted || (host.IsService && host.Place() is null);
        if (isNodeAtFault)
            return null;

        Report(LogLevel.Debug, e.ToString());
        var reason = e is DamageException or OutOfMemoryException ? e.Message : $"internal error: {e.Message}";
        return Stopped(JobStatus.Incomplete, reason);
    }

    // Null if the job goes on in another epoch.
    private async Task<JobResult?> RunEpochAsync(Placement placement)
    {
        await StartEpochAsync();
        await using var run = new EpochRun(host, this, _epoch, placement, output ?? OutputInStore());
        _run = run;
        if (_isAborted)
            return null;

        var result = await run.RunAsync(_claim);
        _isRecovering = false;
        _peakMemory = Math.Max(_peakMemory, run.Statistics.PeakMemory);
        if (result is null)
            return null;

        if (result.IsFinal)
            await run.AbandonCheckpointAsync();

        var history = _history.EndingIn(run.Progress);
        var statistics = run.Statistics with
        {
            PeakMemory = _peakMemory,
            Seconds = history[^1].Seconds,
            History = history,
        };
        var covered = result.WithCoverage(Job.Program.Coverage, run.State);
        return covered with { ResumedFromStates = run.RestoredStates, Statistics = statistics };
    }

    private async Task StartEpochAsync()
    {
        if (_storing is Task storing)
            await storing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // Above the number of events too, so that a damaged event cannot cause an epoch to be used twice.
        var history = _claim?.History ?? new JobHistory();
        var highestUsed = Math.Max(_epoch, Math.Max(history.Epoch, history.Sequence));
        _epoch = (int)highestUsed + 1;

        if (_claim is not null)
            await _claim.AppendAsync(
                new EpochStarted(
                    _epoch,
                    _claim.Owner,
                    Job.Settings,
                    host.IsService,
                    _isRecovering,
                    _workers,
                    (int)Scratch
                )
            );
    }

    private StoredOutput? OutputInStore() =>
        Job.Definition.Output is null
            ? null
            : new StoredOutput(host.Archive.Store, StreamIds.Output(Job.Definition.Id, _epoch));

    private async Task RecordAsync(JobResult result)
    {
        // A job that ends before its first checkpoint never touches the store.
        if (result.IsFinal && _claim is null && _storing is null)
            return;

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                await StoreResultAsync(result);
                return;
            }
            catch (StoreException e)
            {
                if (attempt == 1)
                    Report(LogLevel.Warning, $"the result is not stored{(host.IsService ? " yet" : "")}: {e.Message}");
                if (!host.IsService || IsLeftToAnother)
                    return;
            }

            await Task.Delay(host.Patience.Retry * RetryFactorForResult);
        }
    }

    private async Task StoreResultAsync(JobResult result)
    {
        var held = await StoreAsync();
        var isOutputInStore = result.Output is not null && output is null;
        if (held.History.Result is null)
            await held.StopAsync(result, outputEpoch: isOutputInStore ? _epoch : null);

        await held.TidyAsync();
        try
        {
            await held.DeleteObjectsAsync();
        }
        catch (StoreException e)
        {
            Report(LogLevel.Warning, $"{e.Message}; they stay until the job is deleted");
        }
    }

    // Samples the progress, keeps the lock, and looks out for a cancel.
    private async Task WatchAsync(CancellationToken ended)
    {
        while (true)
        {
            await Task.Delay(WatchEvery, ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (ended.IsCancellationRequested)
                return;

            _history.Record(Progress);
            if (_claim is { } held)
                await CheckClaimAsync(held);
        }
    }

    private async Task CheckClaimAsync(JobClaim held)
    {
        try
        {
            if (!await held.RenewAsync())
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
