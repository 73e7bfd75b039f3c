using System.Diagnostics.Metrics;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// The gauges behind <c>/metrics</c>. Their callbacks cannot wait, so each scrape first reads what they report.
/// </summary>
internal sealed class Metrics : IDisposable
{
    public const string MeterName = "gvc";

    // OpenTelemetry's names for units.
    private const string Bytes = "By";
    private const string Seconds = "s";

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
        _meter.CreateObservableGauge("gvc.jobs", JobsByStatus, description: "Stored jobs.");
        _meter.CreateObservableGauge("gvc.members", MembersByRoleAndStatus, description: "Nodes.");

        ForEachJob("gvc.job.states", "States found.", job => job.States);
        ForEachJob("gvc.job.transitions", "Transitions found.", job => job.Progress?.Transitions);
        ForEachJob("gvc.job.frontier", "States not yet expanded.", job => job.Progress?.Frontier);
        ForEachJob("gvc.job.memory", "Memory of the job's shards.", job => job.Progress?.Memory, Bytes);
        ForEachJob("gvc.job.recoveries", "Failures that the job has come back from.", job => job.Recoveries);
        ForEachJob("gvc.job.checkpoint.age", "Time since the last commit.", CheckpointAge, Seconds);

        ForEachWorker("gvc.worker.shards", "Shards held.", worker => worker.Shards);
        ForEachWorker("gvc.worker.states", "States held.", worker => worker.States);
        ForEachWorker("gvc.worker.memory", "Memory of the shards held.", worker => worker.Memory, Bytes);
    }

    public async Task RefreshAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Request.Path.StartsWithSegments("/metrics"))
            await ReadAsync();

        await next(context);
    }

    public void Dispose() => _meter.Dispose();

    private static double? CheckpointAge(JobView job) => (DateTime.UtcNow - job.Checkpoint?.Time)?.TotalSeconds;

    private static Measurement<double> Point(double value, params (string Name, string Text)[] tags) =>
        new(value, tags.Select(tag => new KeyValuePair<string, object?>(tag.Name, tag.Text)));

    private async Task ReadAsync()
    {
        var cluster = await _service.ClusterAsync();
        _members = cluster.Members;
        try
        {
            _jobs = await new JobCatalog(_service.Archive, _service.ProgressAsync).ListAsync();
            _storeIsUp = true;
        }
        catch (StoreException)
        {
            _storeIsUp = false;
        }
    }

    private IEnumerable<Measurement<double>> JobsByStatus() =>
        from status in Enum.GetValues<JobStatus>()
        where status != JobStatus.Deleted
        select Point(_jobs.Count(job => job.Status == status), ("status", status.Word()));

    private IEnumerable<Measurement<double>> MembersByRoleAndStatus() =>
        from kind in _members.CountBy(member => (member.Role, member.Status))
        select Point(kind.Value, ("role", kind.Key.Role), ("status", kind.Key.Status));

    // The tag is not called "job", which Prometheus keeps for itself.
    private void ForEachJob(string name, string description, Func<JobView, double?> valueOf, string? unit = null)
    {
        IEnumerable<Measurement<double>> Points() =>
            from job in _jobs
            where job.Status is JobStatus.Running or JobStatus.Queued
            let value = valueOf(job)
            where value is not null
            select Point(value.Value, ("name", job.Job));

        _meter.CreateObservableGauge(name, Points, unit, description);
    }

    private void ForEachWorker(string name, string description, Func<MemberView, double> valueOf, string? unit = null)
    {
        IEnumerable<Measurement<double>> Points() =>
            from member in _members
            where member.Role != Roles.Coordinator
            select Point(valueOf(member), ("address", member.Address));

        _meter.CreateObservableGauge(name, Points, unit, description);
    }
}
