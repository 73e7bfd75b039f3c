using System.Globalization;
using System.Text;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// The gauges behind <c>/metrics</c>, in Prometheus's text format. Each scrape writes them afresh. A metrics library
/// would remember every job's name that it had ever seen, and drop new ones past a cap.
/// </summary>
internal sealed class Metrics(JobService service)
{
    private readonly StoreProbe<List<JobView>> _jobs = new(
        new JobCatalog(service.Archive, service.ProgressAsync).ListAsync
    );

    public async Task WriteAsync(HttpContext context)
    {
        var members = (await service.ClusterAsync()).Members;
        var jobs = await TryListJobsAsync();

        var text = new StringBuilder();
        Gauge(text, "gvc_store_up", "Whether the store answered this scrape.", [new Sample("", jobs is null ? 0 : 1)]);
        WriteJobs(text, jobs ?? []);
        WriteMembers(text, members);

        context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        await context.Response.WriteAsync(text.ToString());
    }

    private static void WriteJobs(StringBuilder text, List<JobView> jobs)
    {
        var byStatus =
            from status in Enum.GetValues<JobStatus>()
            where status != JobStatus.Deleted
            select new Sample(Tag("status", status.Word()), jobs.Count(job => job.Status == status));
        Gauge(text, "gvc_jobs", "Stored jobs.", byStatus);

        // The label is not called "job", which Prometheus keeps for itself.
        var active = jobs.FindAll(job => job.Status is JobStatus.Running or JobStatus.Queued);
        void ForEachJob(string name, string help, Func<JobView, double?> valueOf) =>
            Gauge(text, name, help, active.Select(job => new Sample(Tag("name", job.Job), valueOf(job))));

        ForEachJob("gvc_job_states", "States found.", job => job.States);
        ForEachJob("gvc_job_transitions", "Transitions found.", job => job.Progress?.Transitions);
        ForEachJob("gvc_job_frontier", "States not yet expanded.", job => job.Progress?.Frontier);
        ForEachJob("gvc_job_memory_bytes", "Memory of the job's shards.", job => job.Progress?.Memory);
        ForEachJob("gvc_job_recoveries", "Failures that the job has come back from.", job => job.Recoveries);
        ForEachJob("gvc_job_checkpoint_age_seconds", "Time since the last commit.", CheckpointAge);
    }

    private static void WriteMembers(StringBuilder text, List<MemberView> members)
    {
        var byKind = members.CountBy(member => $"{Tag("role", member.Role)},{Tag("status", member.Status)}");
        Gauge(text, "gvc_members", "Nodes.", byKind.Select(kind => new Sample(kind.Key, kind.Value)));

        // A worker that is back may still be listed in its earlier life.
        var workers = members
            .Where(member => member.Role != Roles.Coordinator)
            .DistinctBy(member => member.Address)
            .ToList();
        void ForEachWorker(string name, string help, Func<MemberView, double> valueOf) =>
            Gauge(
                text,
                name,
                help,
                workers.Select(worker => new Sample(Tag("address", worker.Address), valueOf(worker)))
            );

        ForEachWorker("gvc_worker_shards", "Shards held.", worker => worker.Shards);
        ForEachWorker("gvc_worker_states", "States held.", worker => worker.States);
        ForEachWorker("gvc_worker_memory_bytes", "Memory of the shards held.", worker => worker.Memory);
    }

    private static double? CheckpointAge(JobView job) => (DateTime.UtcNow - job.Checkpoint?.Time)?.TotalSeconds;

    // Names and addresses have no line break.
    private static string Tag(string name, string value)
    {
        var escaped = value
            .Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal);
        return $"{name}=\"{escaped}\"";
    }

    private static void Gauge(StringBuilder text, string name, string help, IEnumerable<Sample> samples)
    {
        text.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} gauge\n");
        foreach (var (labels, value) in samples.Where(sample => sample.Value is not null))
        {
            var series = labels.Length == 0 ? name : $"{name}{{{labels}}}";
            text.Append(CultureInfo.InvariantCulture, $"{series} {value}\n");
        }
    }

    // Null if the store is away.
    private async Task<List<JobView>?> TryListJobsAsync()
    {
        try
        {
            return await _jobs.AskAsync();
        }
        catch (StoreException)
        {
            return null;
        }
    }

    /// <param name="Value">Null leaves the series out.</param>
    private sealed record Sample(string Labels, double? Value);
}
