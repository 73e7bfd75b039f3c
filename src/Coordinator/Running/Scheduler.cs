using System.Collections.Concurrent;
using System.Threading.Channels;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>Runs the queued jobs of a store, a few at a time: by their priorities, and then oldest first.</summary>
internal sealed class Scheduler
{
    private const int MostPrioritiesRead = 50;

    private static readonly TimeSpan PollEvery = TimeSpan.FromSeconds(1);

    private readonly IJobHost _host;
    private readonly int _mostJobs;
    private readonly ConcurrentDictionary<string, RunningJob> _runningById = new();

    // Holds at most one call to look at the queue. Further ones add nothing, and are dropped.
    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(1);
    private readonly Task _loop;
    private volatile bool _isStopping;

    // By id, of the jobs that wait in the queue.
    private Dictionary<string, int> _priorities = [];

    public Scheduler(IJobHost host, int mostJobs)
    {
        _host = host;
        _mostJobs = mostJobs;
        _loop = Task.Run(LoopAsync);
    }

    /// <summary>By job id.</summary>
    public Dictionary<string, JobProgress> Progress =>
        _runningById
            .Where(job => !job.Value.Run.IsCompleted)
            .ToDictionary(job => job.Key, job => job.Value.Runner.Progress);

    public void Wake() => _wakeUps.Writer.TryWrite(true);

    /// <summary>Checkpoints the running jobs, and leaves them queued for the next scheduler.</summary>
    public Task HandOverAsync() => StopAsync(runner => runner.Request(StopReason.HandOver));

    public void Abort() => _ = StopAsync(runner => runner.Abort());

    private async Task StopAsync(Action<JobRunner> stop)
    {
        _isStopping = true;
        Wake();
        await _loop;

        foreach (var job in _runningById.Values)
            stop(job.Runner);
        await Task.WhenAll(_runningById.Values.Select(job => job.Run));
    }

    private async Task LoopAsync()
    {
        using var timer = new Timer(_ => Wake(), null, TimeSpan.Zero, PollEvery);
        while (await _wakeUps.Reader.ReadAsync() && !_isStopping)
        {
            try
            {
                await StartQueuedAsync();
            }
            catch (Exception e) when (e is StoreException or ConflictException)
            {
                // The node reports a store that is away, and the next poll tries again.
            }
        }
    }

    private async Task StartQueuedAsync()
    {
        foreach (var finished in _runningById.Where(job => job.Value.Run.IsCompleted))
            _runningById.TryRemove(finished);

        var queue = await _host.Archive.Store.ListAsync(StreamIds.Queue);
        var waiting = queue.FindAll(id => !_runningById.ContainsKey(id));
        await ReadPrioritiesAsync(waiting);
        foreach (var id in waiting.OrderByDescending(id => _priorities[id]))
        {
            // Without workers the jobs stay unclaimed, for a coordinator that has some.
            if (_runningById.Count < _mostJobs && _host.Place() is not null)
                await StartAsync(id);
        }
    }

    // Those of a few jobs are read each time, since a resume may have changed one.
    private async Task ReadPrioritiesAsync(List<string> waiting)
    {
        var priorities = new Dictionary<string, int>();
        foreach (var id in waiting)
        {
            priorities[id] =
                waiting.Count > MostPrioritiesRead && _priorities.TryGetValue(id, out var known)
                    ? known
                    : (await _host.Archive.HistoryAsync(id)).Settings?.Priority ?? 0;
        }

        _priorities = priorities;
    }

    private async Task StartAsync(string id)
    {
        if (await _host.Archive.TryClaimAsync(id, patience: TimeSpan.Zero) is not { } claim)
            return;

        PreparedJob? job = null;
        try
        {
            job = await TryLoadAsync(id, claim);
        }
        finally
        {
            // Otherwise the runner lets go of it.
            if (job is null)
                await claim.DisposeAsync();
        }

        if (job is null)
            return;

        var tenant = new Tenant(id, job.Definition.Name, job.Settings.Priority, () =>
            _runningById.Values.Select(each => each.Runner.Tenant!)
        );
        var runner = new JobRunner(_host, job, claim, output: null) { Tenant = tenant };
        var run = RunAsync(runner);
        _runningById[id] = new RunningJob(runner, run);
        _ = run.ContinueWith(_ => Wake(), TaskScheduler.Default);
    }

    // Null if the job has stopped since it was queued, or cannot be loaded.
    private async Task<PreparedJob?> TryLoadAsync(string id, JobClaim claim)
    {
        try
        {
            if (claim.History.IsOnCluster)
            {
                // It may have been started locally.
                var stored = await _host.Archive.LoadAsync(id, claim.History);
                void Warn(string text) => _host.Report(LogLevel.Warning, stored.Definition.Name, text);
                var job = await new JobMender(_host.Archive, claim, Warn).MendAsync(stored, CancellationToken.None);
                job.CheckSize();
                return job;
            }

            await claim.TidyAsync();
        }
        catch (Exception e) when (e is not (StoreException or ConflictException))
        {
            var name = claim.History.Definition?.Name;
            await claim.StopAsync(
                new JobResult
                {
                    Job = name,
                    Status = JobStatus.Incomplete,
                    Reason = e.Message,
                }
            );
        }

        return null;
    }

    private async Task RunAsync(JobRunner runner)
    {
        var name = runner.Job.Definition.Name;
        _host.Report(LogLevel.Information, name, "running");

        var result = await Task.Run(runner.RunAsync);
        var outcome = result is null ? "left to the next job manager" : $"{result.Status.Word()} {result.Reason}";
        _host.Report(LogLevel.Information, name, outcome.TrimEnd());
    }

    private sealed record RunningJob(JobRunner Runner, Task Run);
}
