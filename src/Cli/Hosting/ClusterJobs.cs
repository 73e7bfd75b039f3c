using System.Diagnostics;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Http;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Journals;

namespace GlobalVars.Cli.Hosting;

/// <summary>Runs jobs on a cluster, through the HTTP API of its coordinators.</summary>
internal sealed class ClusterJobs(
    ApiClient api,
    string locator,
    Streams streams,
    Outputs outputs,
    CancellationToken interrupt
) : IJobs
{
    private const int UploadBufferBytes = 1 << 16;

    // How long, and how often, a waiting client goes on asking a cluster that does not answer.
    private static readonly TimeSpan LongestOutage = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan RetryEvery = TimeSpan.FromMilliseconds(500);

    private readonly Follower _follower = new(streams, outputs, interrupt);

    public string Locator => locator;

    public bool IsStored => true;

    private static JobJson Json => JobJson.Contract;

    public async Task<JobResult> RunAsync(JobRequest request, Attendance attendance)
    {
        CheckOutput(request.Out, attendance);
        var inputs = new List<JobInput>();
        foreach (var input in request.Inputs!)
            inputs.Add(await OffThreadAsync(() => ToSendAsync(input.Identified(), request)));

        var sent = request with { Inputs = inputs };
        var submitting = api.CallAsync(HttpMethod.Post, "api/jobs", Json.JobView, () =>
            JsonContent.Create(sent, Json.JobRequest)
        );
        var accepted = await ProgressDisplay.WhileAsync(streams, "compiling", submitting);
        return await AttendAsync(accepted, request.Out, attendance);
    }

    public async Task<JobResult> ResumeAsync(string job, RunRequest request, Attendance attendance)
    {
        CheckOutput(request.Out, attendance);
        var accepted = await api.CallAsync(HttpMethod.Post, $"{Route(job)}/resume", Json.JobView, () =>
            JsonContent.Create(request, Json.RunRequest)
        );
        return await AttendAsync(accepted, request.Out, attendance);
    }

    public async Task<FileList> TranslateAsync(ModelRequest request)
    {
        var sent = request with { Input = await OffThreadAsync(() => Task.FromResult(request.Input!.Packed())) };
        return await api.CallAsync(HttpMethod.Post, "api/translate", Json.FileList, () =>
            JsonContent.Create(sent, Json.ModelRequest)
        );
    }

    public async Task<List<JobView>> ListAsync()
    {
        var list = await api.CallAsync(HttpMethod.Get, "api/jobs", Json.JobList);
        return list.Jobs;
    }

    public Task<JobView> StatusAsync(string job) => api.CallAsync(HttpMethod.Get, Route(job), Json.JobView);

    public Task<JobView> CancelAsync(string job) =>
        api.CallAsync(HttpMethod.Post, $"{Route(job)}/cancel", Json.JobView);

    public Task DeleteAsync(string job) => api.CallAsync(HttpMethod.Delete, Route(job), Json.JobView);

    public async Task<JobResult> WaitAsync(string job, string? output) =>
        await AttendAsync(await StatusAsync(job), output, Attendance.Wait);

    public ValueTask DisposeAsync()
    {
        api.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string Route(string job) => $"api/jobs/{Uri.EscapeDataString(job)}";

    // A detached job's output is fetched by a later command, perhaps elsewhere.
    private void CheckOutput(string? path, Attendance attendance)
    {
        if (path is not null && attendance == Attendance.Wait)
            outputs.Checked(path);
    }

    // Reading from a pipe may block for as long as its writer likes.
    private Task<JobInput> OffThreadAsync(Func<Task<JobInput>> read) =>
        ProgressDisplay.WhileAsync(streams, "sending", Task.Run(read).WaitAsync(interrupt));

    private async Task<JobInput> ToSendAsync(JobInput input, JobRequest request) =>
        input.IsAut ? await UploadAsync(input) : input.Packed(request.Properties);

    private async Task<JobInput> UploadAsync(JobInput input)
    {
        // Another address is tried only if nothing has been sent, and then needs the content still open.
        await using var file = input.Read();
        HttpContent Content() =>
            new StreamContent(new KeptOpen(file), UploadBufferBytes)
            {
                Headers = { ContentType = new MediaTypeHeaderValue("application/octet-stream") },
            };

        var uploaded = await api.CallAsync(HttpMethod.Post, "api/uploads", Json.UploadView, Content);
        return new JobInput(input.Name, Upload: uploaded.Upload);
    }

    private async Task<JobResult> AttendAsync(JobView accepted, string? output, Attendance attendance)
    {
        streams.Warn(accepted.Warnings);
        if (attendance == Attendance.Wait)
            return await FollowAsync(accepted.Job, output);

        var status = accepted.Status == JobStatus.Running ? JobStatus.Running : JobStatus.Queued;
        return new JobResult
        {
            Job = accepted.Job,
            Command = accepted.Command,
            Status = status,
            Warnings = accepted.Warnings,
        };
    }

    private async Task<JobResult> FollowAsync(string job, string? output)
    {
        Task<JobView> PollAsync() => RetryAsync(() => StatusAsync(job));
        Task DownloadAsync(Stream file) => api.DownloadAsync($"{Route(job)}/output", file);

        await streams.Error.WriteLineAsync($"job {job}");
        try
        {
            var stopped = await _follower.UntilStoppedAsync(PollAsync);
            return await RetryAsync(() => _follower.CollectAsync(stopped, output, DownloadAsync));
        }
        catch (Exception e) when (e is OperationCanceledException or ClusterUnreachableException)
        {
            var cause = e is ClusterUnreachableException ? e.Message : "interrupted";
            var command = $"gvc status {Shell.Quote(job)} --wait{locator}";
            throw new ClusterUnreachableException(
                $"{cause}; the job goes on on the cluster, and '{command}' waits for it"
            );
        }
    }

    private async Task<T> RetryAsync<T>(Func<Task<T>> call)
    {
        Stopwatch? outage = null;
        while (true)
        {
            try
            {
                return await call();
            }
            catch (ClusterUnreachableException e) when (outage is null || outage.Elapsed < LongestOutage)
            {
                if (outage is null)
                    streams.Note($"warning: {e.Message}; still trying");
                outage ??= Stopwatch.StartNew();
            }

            await Task.Delay(RetryEvery, interrupt);
        }
    }

    private sealed class KeptOpen(Stream inner) : SequentialStream
    {
        public override bool CanRead => true;

        public override int Read(Span<byte> buffer) => inner.Read(buffer);
    }
}
