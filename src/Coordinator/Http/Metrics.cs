using System.Diagnostics.Metrics;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Store;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>The gauges behind <c>/metrics</c>. Their callbacks cannot wait, so each scrape first reads what they report.</summary>
internal sealed class Metrics : IDisposable
{
    public const string MeterName = "gvc";

    private readonly Meter _meter = new(MeterName);
    private readonly JobService _service;
    private List<JobView> _jobs = [];
    private List<MemberView> _members = [];
    private bool _storeIsUp;

    public Metrics(JobService service)
    {
        _service = service;
        _meter.CreateObservableGauge(
            "gvc.store.up",
            () => _storeIsUp ? 1 : 0,
            description: "Whether the store answered this scrape."
        );
        _meter.CreateObservableGauge(
            "gvc.jobs",
            () =>
                Enum.GetValues<JobStatus>()
                    .Where(s => s != JobStatus.Deleted)
                    .Select(s => Point(_jobs.Count(j => j.Status == s), "status", s.Word())),
            description: "Stored jobs."
        );
        _meter.CreateObservableGauge(
            "gvc.members",
            () =>
                _members
                    .CountBy(m => (m.Role, m.Status))
                    .Select(g => new Measurement<double>(
                        g.Value,
                        new("role", g.Key.Role),
                        new("status", g.Key.Status)
                    )),
            description: "Nodes."
        );
        OfJobs("gvc.job.states", null, "States found.", j => j.States);
        OfJobs("gvc.job.transitions", null, "Transitions found.", j => j.Progress?.Transitions);
        OfJobs("gvc.job.frontier", null, "States not yet expanded.", j => j.Progress?.Frontier);
        OfJobs("gvc.job.memory", "By", "Memory of the job's shards.", j => j.Progress?.Memory);
        OfJobs("gvc.job.recoveries", null, "Failures that the job has come back from.", j => j.Recoveries);
        OfJobs("gvc.job.checkpoint.age", "s", "Time since the last commit.", j =>
            (DateTime.UtcNow - j.Checkpoint?.Time)?.TotalSeconds
        );
        OfWorkers("gvc.worker.shards", null, "Shards held.", m => m.Shards);
        OfWorkers("gvc.worker.states", null, "States held.", m => m.States);
        OfWorkers("gvc.worker.memory", "By", "Memory of the shards held.", m => m.Memory);
    }

    public async Task RefreshAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Request.Path.StartsWithSegments("/metrics"))
        {
            _members = (await _service.ClusterAsync()).Members;
            try
            {
                (_jobs, _storeIsUp) = (await new JobDesk(_service.Archive, _service.ProgressAsync).ListAsync(), true);
            }
            catch (StoreException)
            {
                _storeIsUp = false;
            }
        }
        await next(context);
    }

    public void Dispose() => _meter.Dispose();

    private static Measurement<double> Point(double value, string tag, string text) =>
        new(value, new KeyValuePair<string, object?>(tag, text));

    // The tag is not called "job", which Prometheus keeps for itself.
    private void OfJobs(string name, string? unit, string description, Func<JobView, double?> value) =>
        _meter.CreateObservableGauge(
            name,
            () =>
                _jobs
                    .Where(j => j.Status is JobStatus.Running or JobStatus.Queued && value(j) is not null)
                    .Select(j => Point(value(j)!.Value, "name", j.Job)),
            unit,
            description
        );

    private void OfWorkers(string name, string? unit, string description, Func<MemberView, double> value) =>
        _meter.CreateObservableGauge(
            name,
            () =>
                _members
                    .Where(m => m.Role != Protocol.Hosting.Roles.Coordinator)
                    .Select(m => Point(value(m), "address", m.Address)),
            unit,
            description
        );
}
