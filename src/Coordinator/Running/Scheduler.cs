using System.Collections.Concurrent;
using System.Threading.Channels;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Store;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>Runs the queued jobs of a store, oldest first and a few at a time.</summary>
internal sealed class Scheduler
{
    private static readonly TimeSpan PollEvery = TimeSpan.FromSeconds(1);

    private readonly IJobHost _host;
    private readonly int _mostJobs;
    private readonly ConcurrentDictionary<string, (JobRunner Runner, Task Run)> _running = new();
    private readonly Channel<bool> _wake = Channel.CreateBounded<bool>(1);
    private readonly Task _loop;
    private volatile bool _stopping;

    public Scheduler(IJobHost host, int mostJobs)
    {
        (_host, _mostJobs) = (host, mostJobs);
        _loop = Task.Run(LoopAsync);
    }

    public Dictionary<string, JobProgress> Progress =>
        _running.Where(r => !r.Value.Run.IsCompleted).ToDictionary(r => r.Key, r => r.Value.Runner.Progress);

    public void Wake() => _wake.Writer.TryWrite(true);

    /// <summary>Checkpoints the running jobs, and leaves them queued for the next scheduler.</summary>
    public Task HandOverAsync() => StopAsync(runner => runner.Request(StopReason.HandOver));

    public void Abort() => _ = StopAsync(runner => runner.Abort());

    private async Task StopAsync(Action<JobRunner> stop)
    {
        _stopping = true;
        Wake();
        await _loop;
        foreach (var (runner, _) in _running.Values)
            stop(runner);
        await Task.WhenAll(_running.Values.Select(r => r.Run));
    }

    private async Task LoopAsync()
    {
        using var timer = new Timer(_ => Wake(), null, TimeSpan.Zero, PollEvery);
        while (await _wake.Reader.ReadAsync() && !_stopping)
        {
            try
            {
                foreach (var (id, _) in _running.Where(r => r.Value.Run.IsCompleted))
                    _running.TryRemove(id, out _);
                foreach (var id in await _host.Archive.Store.ListAsync(StreamIds.Queue))
                {
                    // Without workers the jobs stay unclaimed, for a coordinator that has some.
                    if (_running.Count < _mostJobs && !_running.ContainsKey(id) && _host.Place() is not null)
                        await StartAsync(id);
                }
            }
            catch (Exception e) when (e is StoreException or ConflictException)
            {
                // The node reports a store that is away, and the next poll tries again.
            }
        }
    }

    private async Task StartAsync(string id)
    {
        var claim = await _host.Archive.TryClaimAsync(id, attempts: 1);
        try
        {
            if (claim is null)
                return;
            if (!claim.History.IsOnCluster)
            {
                await claim.TidyAsync();
                return;
            }
            var runner = new JobRunner(_host, await _host.Archive.LoadAsync(id, claim.History), claim, null);
            claim = null;
            var run = RunAsync(runner);
            _running[id] = (runner, run);
            _ = run.ContinueWith(_ => Wake(), TaskScheduler.Default);
        }
        catch (Exception e) when (claim is not null && e is not (StoreException or ConflictException))
        {
            await claim.StopAsync(
                new JobResult
                {
                    Job = claim.History.Definition?.Name,
                    Status = JobStatus.Incomplete,
                    Reason = e.Message,
                }
            );
        }
        finally
        {
            if (claim is not null)
                await claim.DisposeAsync();
        }
    }

    private async Task RunAsync(JobRunner runner)
    {
        var name = runner.Job.Definition.Name;
        _host.Report(LogLevel.Information, name, "running");
        var result = await Task.Run(runner.RunAsync);
        _host.Report(
            LogLevel.Information,
            name,
            result is null ? "left to the next job manager" : $"{result.Status.Word()} {result.Reason}".TrimEnd()
        );
    }
}
