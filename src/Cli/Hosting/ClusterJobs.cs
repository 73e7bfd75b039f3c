using System.Net.Http.Json;
using GlobalVars.Calculus.Formats;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;

namespace GlobalVars.Cli.Hosting;

/// <summary>Runs jobs on a cluster, through the HTTP API of its coordinators.</summary>
internal sealed class ClusterJobs(ApiClient api, string locator, Streams streams, CancellationToken interrupt) : IJobs
{
    /// <summary>How long a waiting client goes on asking a cluster that does not answer.</summary>
    private static readonly TimeSpan Outage = TimeSpan.FromMinutes(10);

    public string Locator => locator;

    public bool IsStored => true;

    private static JobJson Json => JobJson.Contract;

    public async Task<JobResult> RunAsync(JobRequest request, bool detach)
    {
        if (request.Out is not null && !detach)
            OutputFile.Checked(request.Out);
        var inputs = new List<JobInput>();
        foreach (var input in request.Inputs!)
        {
            HttpContent File() =>
                new StreamContent(input.Read(), 1 << 16)
                {
                    Headers = { ContentType = new("application/octet-stream") },
                };
            inputs.Add(
                AutReader.IsAut(input.Name)
                    ? new JobInput(
                        input.Name,
                        Upload: (await api.CallAsync(HttpMethod.Post, "api/uploads", Json.UploadView, File)).Upload
                    )
                    : new JobInput(input.Name, Content: input.Bytes())
            );
        }
        var view = await api.CallAsync(HttpMethod.Post, "api/jobs", Json.JobView, () =>
            JsonContent.Create(request with { Inputs = inputs }, Json.JobRequest)
        );
        return await FollowAsync(view, request.Out, detach);
    }

    public async Task<JobResult> ResumeAsync(string job, RunRequest request, string? output, bool detach)
    {
        if (output is not null && !detach)
            OutputFile.Checked(output);
        var view = await api.CallAsync(HttpMethod.Post, Route(job) + "/resume", Json.JobView, () =>
            JsonContent.Create(request, Json.RunRequest)
        );
        return await FollowAsync(view, output, detach);
    }

    public Task<FileList> TranslateAsync(ModelRequest request) =>
        api.CallAsync(HttpMethod.Post, "api/translate", Json.FileList, () =>
            JsonContent.Create(
                request with
                {
                    Input = new JobInput(request.Input!.Name, Content: request.Input.Bytes()),
                },
                Json.ModelRequest
            )
        );

    public async Task<List<JobView>> ListAsync() =>
        (await api.CallAsync(HttpMethod.Get, "api/jobs", Json.JobList)).Jobs;

    public Task<JobView> StatusAsync(string job) => api.CallAsync(HttpMethod.Get, Route(job), Json.JobView);

    public Task<JobView> CancelAsync(string job) =>
        api.CallAsync(HttpMethod.Post, Route(job) + "/cancel", Json.JobView);

    public Task DeleteAsync(string job) => api.CallAsync(HttpMethod.Delete, Route(job), Json.JobView);

    public async Task<JobResult> WaitAsync(string job, string? output) =>
        await FollowAsync(await StatusAsync(job), output, detach: false);

    public ValueTask DisposeAsync()
    {
        api.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string Route(string job) => "api/jobs/" + Uri.EscapeDataString(job);

    private async Task<JobResult> FollowAsync(JobView accepted, string? output, bool detach)
    {
        var job = accepted.Job;
        if (detach)
            return new JobResult
            {
                Job = job,
                Command = accepted.Command,
                Status = accepted.Status == JobStatus.Running ? JobStatus.Running : JobStatus.Queued,
            };
        await streams.Error.WriteLineAsync($"job {job}");
        try
        {
            var view = await Follower.UntilStoppedAsync(() => PersistAsync(() => StatusAsync(job)), streams, interrupt);
            return await PersistAsync(() =>
                Follower.CollectAsync(view, output, file => api.DownloadAsync(Route(job) + "/output", file))
            );
        }
        catch (Exception e) when (e is OperationCanceledException or UnreachableException)
        {
            var cause = e is UnreachableException ? e.Message : "interrupted";
            throw new UnreachableException(
                $"{cause}; the job goes on on the cluster, and 'gvc status {Shell.Quote(job)} --wait{locator}' waits for it"
            );
        }
    }

    private async Task<T> PersistAsync<T>(Func<Task<T>> call)
    {
        for (DateTime? since = null; ; await Task.Delay(500, interrupt))
        {
            try
            {
                return await call();
            }
            catch (UnreachableException e) when (since is null || DateTime.UtcNow - since < Outage)
            {
                if (since is null)
                    streams.Note($"warning: {e.Message}; still trying");
                since ??= DateTime.UtcNow;
            }
        }
    }
}
