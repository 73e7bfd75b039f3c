using System.Text.Json.Serialization.Metadata;
using GlobalVars.Calculus;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Store;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GlobalVars.Coordinator.Http;

/// <summary>The routes for jobs. They work on the store, so any coordinator can answer, and the manager only runs the queue.</summary>
internal sealed class JobRoutes(JobService service, Compilations compilations)
{
    private readonly JobDesk _desk = new(service.Archive, service.ProgressAsync);
    private readonly JobArchive _archive = service.Archive;

    private readonly Uploads _uploads = new();

    private static JobJson Json => JobJson.Contract;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/jobs", async c => await c.ReplyAsync(new JobList(await _desk.ListAsync()), Json.JobList));
        routes.MapPost("/api/jobs", SubmitAsync);
        routes.MapPost("/api/uploads", _uploads.ReceiveAsync);
        routes.MapGet("/api/jobs/{job}", async c => await c.ReplyAsync(await _desk.StatusAsync(Name(c)), Json.JobView));
        routes.MapGet("/api/jobs/{job}/result", async c =>
            await c.ReplyAsync(
                (await _desk.StatusAsync(Name(c))).Result
                    ?? throw new RefusedException(Refusal.Conflict, $"the job '{Name(c)}' has no result yet"),
                Json.JobResult
            )
        );
        routes.MapGet("/api/jobs/{job}/output", DownloadAsync);
        routes.MapPost("/api/jobs/{job}/cancel", async c =>
            await c.ReplyAsync(await _desk.CancelAsync(Name(c)), Json.JobView)
        );
        routes.MapPost("/api/jobs/{job}/resume", ResumeAsync);
        routes.MapDelete("/api/jobs/{job}", async c =>
        {
            await _desk.DeleteAsync(Name(c));
            await c.ReplyAsync(new JobView(Name(c), JobStatus.Deleted), Json.JobView);
        });
        routes.MapGet("/api/cluster", async c => await c.ReplyAsync(await service.ClusterAsync(), Json.ClusterView));
    }

    private static string Name(HttpContext context) => (string)context.Request.RouteValues["job"]!;

    private async Task SubmitAsync(HttpContext context)
    {
        await CheckQueueAsync();
        var request = await context.BodyAsync(Json.JobRequest);
        using var job = await PrepareAsync(request, context.RequestAborted);
        JobHistory history;
        await using (var claim = await _archive.CreateAsync(job))
        {
            await claim.EnqueueAsync(job.Settings);
            history = claim.History;
        }
        service.Nudge();
        context.Response.StatusCode = StatusCodes.Status201Created;
        context.Response.Headers.Location = $"/api/jobs/{Uri.EscapeDataString(job.Definition.Name)}";
        await context.ReplyAsync(JobView.Of(job.Definition.Name, history, isHeld: false, null), Json.JobView);
    }

    private async Task<PreparedJob> PrepareAsync(JobRequest request, CancellationToken gone)
    {
        try
        {
            // The output goes to the store. A client's path must never name a file on whatever machine resumes the job.
            var here = request with
            {
                Out = request.Out?.Split('/', '\\')[^1],
                Inputs = request.Inputs?.Select(_uploads.Resolve).ToList(),
            };
            return await compilations.RunAsync(() => PreparedJob.From(here, service.DefaultShards), gone);
        }
        finally
        {
            foreach (var input in request.Inputs ?? [])
                _uploads.Discard(input?.Upload);
        }
    }

    private async Task ResumeAsync(HttpContext context)
    {
        var (name, id) = (Name(context), await _archive.FindAsync(Name(context)));
        var request = context.Request.ContentType is null ? new RunRequest() : await context.BodyAsync(Json.RunRequest);
        var history = await _archive.HistoryAsync(id);
        var settings = request.Over(history.Settings ?? throw new DamageException(StreamIds.Events(id)));

        // A cluster that has come back picks its jobs up by itself, and then a resume has nothing left to do.
        if (!history.IsFinal && !(history.IsOnCluster && history.WasTakenOver && settings == history.Settings))
        {
            if (!history.IsOnCluster)
                await CheckQueueAsync();
            var wasHeld = await _archive.Store.Database.IsLockedAsync(id);
            try
            {
                await using var claim = await _desk.ClaimAsync(name, id, $"follow it with 'gvc status {name} --wait'");
                if (!claim.History.IsFinal && !(claim.History.IsOnCluster && settings == history.Settings))
                    await claim.EnqueueAsync(settings);
            }
            catch (RefusedException) when (history.IsOnCluster && settings == history.Settings)
            {
                if (wasHeld && await _archive.HistoryAsync(id) is { WasTakenOver: false, IsFinal: false })
                    throw;
            }
            service.Nudge();
        }
        await context.ReplyAsync(await _desk.StatusAsync(name), Json.JobView);
    }

    private async Task DownloadAsync(HttpContext context)
    {
        var id = await _archive.FindAsync(Name(context));
        if (await _archive.HistoryAsync(id) is not { OutputEpoch: { } epoch, Definition.Output: { } path })
            throw new RefusedException(Refusal.NotFound, $"the job '{Name(context)}' has no output in the store");
        await Results
            .Stream(
                new ChunkReader(_archive.Store, StreamIds.Output(id, epoch)),
                "application/octet-stream",
                Path.GetFileName(path)
            )
            .ExecuteAsync(context);
    }

    private async Task CheckQueueAsync()
    {
        if ((await _archive.Store.ListAsync(StreamIds.Queue)).Count >= Limits.QueuedJobs)
            throw new RefusedException(
                Refusal.TooMany,
                $"the queue is at its limit of {Limits.QueuedJobs} jobs; try again later"
            );
    }
}

internal static class JsonHttp
{
    public static Task ReplyAsync<T>(this HttpContext context, T value, JsonTypeInfo<T> type) =>
        context.Response.WriteAsJsonAsync(value, type);

    public static async Task<T> BodyAsync<T>(this HttpContext context, JsonTypeInfo<T> type) =>
        context.Request.HasJsonContentType()
            ? await context.Request.ReadFromJsonAsync(type) ?? throw new BadHttpRequestException("the request is empty")
            : throw new BadHttpRequestException(
                "the request must have the content type application/json",
                StatusCodes.Status415UnsupportedMediaType
            );
}

/// <summary>Compiles for a few requests at a time and off the thread pool, so that large inputs cannot starve the node.</summary>
internal sealed class Compilations : IDisposable
{
    private readonly SemaphoreSlim _slots = new(2);

    public async Task<T> RunAsync<T>(Func<T> compile, CancellationToken gone)
    {
        await _slots.WaitAsync(gone);
        try
        {
            return await Task.Factory.StartNew(
                () => DeepStack.Run(compile),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        finally
        {
            _slots.Release();
        }
    }

    public void Dispose() => _slots.Dispose();
}
