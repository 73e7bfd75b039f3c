using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Running;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// The routes for jobs. They work on the store, so any coordinator can answer, and the manager only runs the queue.
/// </summary>
internal sealed class JobRoutes(JobService service, Compilations compilations, StoreHealth store)
{
    private readonly JobCatalog _catalog = new(service.Archive, service.ProgressAsync);
    private readonly JobArchive _archive = service.Archive;
    private readonly Uploads _uploads = new(service.Archive.Store);

    private static JobJson Json => JobJson.Contract;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/jobs", ListAsync);
        routes.MapPost("/api/jobs", SubmitAsync);
        routes.MapPost("/api/uploads", _uploads.ReceiveAsync);
        routes.MapGet("/api/jobs/{job}", ShowAsync);
        routes.MapGet("/api/jobs/{job}/result", ShowResultAsync);
        routes.MapGet("/api/jobs/{job}/source", ShowSourceAsync);
        routes.MapGet("/api/jobs/{job}/output", DownloadAsync);
        routes.MapPost("/api/jobs/{job}/cancel", CancelAsync);
        routes.MapPost("/api/jobs/{job}/resume", ResumeAsync);
        routes.MapDelete("/api/jobs/{job}", DeleteAsync);
        routes.MapGet("/api/cluster", ShowClusterAsync);
    }

    // The output goes to the store. A client's path must never name a file on whatever machine resumes the job.
    private static string? NameInStore(string? path) => path?.Split('/', '\\')[^1];

    // Another name for the same bytes matters only to the client.
    private static JobSettings WithOutput(JobSettings settings, JobDefinition definition, string? output)
    {
        RequestRules.CheckOutput(definition.Kind, output);
        return output is null || GraphFormats.AreAlike(definition.Output, output)
            ? settings
            : settings with
            {
                Output = NameInStore(output),
            };
    }

    private async Task ListAsync(HttpContext context) =>
        await context.ReplyAsync(new JobList(await _catalog.ListAsync()), Json.JobList);

    private async Task ShowAsync(HttpContext context) =>
        await context.ReplyAsync(await _catalog.StatusAsync(context.JobName()), Json.JobView);

    private async Task ShowResultAsync(HttpContext context)
    {
        var view = await _catalog.StatusAsync(context.JobName());
        var result = view.Result
            ?? throw new RefusedException(Refusal.Conflict, $"the job '{view.Job}' has no result yet");
        await context.ReplyAsync(result, Json.JobResult);
    }

    private async Task ShowSourceAsync(HttpContext context)
    {
        var id = await _archive.FindAsync(context.JobName());
        await context.ReplyAsync(await _archive.SourcesAsync(id, await _archive.HistoryAsync(id)), Json.FileList);
    }

    private async Task CancelAsync(HttpContext context) =>
        await context.ReplyAsync(await _catalog.CancelAsync(context.JobName()), Json.JobView);

    private async Task DeleteAsync(HttpContext context)
    {
        await _catalog.DeleteAsync(context.JobName());
        await context.ReplyAsync(new JobView(context.JobName(), JobStatus.Deleted), Json.JobView);
    }

    private async Task ShowClusterAsync(HttpContext context) =>
        await context.ReplyAsync(
            await service.ClusterAsync() with
            {
                StoreProblem = await store.ProblemAsync(),
            },
            Json.ClusterView
        );

    private async Task SubmitAsync(HttpContext context)
    {
        await CheckQueueAsync();
        var request = await context.BodyAsync(Json.JobRequest);
        using var job = await PrepareAsync(request, context.RequestAborted);
        var history = await CreateAndEnqueueAsync(job);
        service.Nudge();

        var name = job.Definition.Name;
        context.Response.StatusCode = StatusCodes.Status201Created;
        context.Response.Headers.Location = $"/api/jobs/{Uri.EscapeDataString(name)}";
        await context.ReplyAsync(JobView.Of(name, history, isHeld: false, live: null), Json.JobView);
    }

    private async Task<PreparedJob> PrepareAsync(JobRequest request, CancellationToken gone)
    {
        try
        {
            var inputs = new List<JobInput>();
            foreach (var input in request.Inputs ?? [])
                inputs.Add(await _uploads.ResolveAsync(input));

            // The limits are checked first, since compiling is held to them.
            request.CheckLimits();
            var here = request with { Out = NameInStore(request.Out), Inputs = inputs };
            return await compilations.RunAsync(() => Compile(here), request.MaxMemory, gone);
        }
        finally
        {
            foreach (var input in request.Inputs ?? [])
                await _uploads.DiscardAsync(input?.Upload);
        }
    }

    private PreparedJob Compile(JobRequest request)
    {
        var job = PreparedJob.From(request, service.DefaultShards, service.ScratchFolder);
        try
        {
            job.CheckSize();
            return job;
        }
        catch
        {
            job.Dispose();
            throw;
        }
    }

    private async Task<JobHistory> CreateAndEnqueueAsync(PreparedJob job)
    {
        await using var claim = await _archive.CreateAsync(job);
        await claim.EnqueueAsync(job.Settings);
        return claim.History;
    }

    private async Task ResumeAsync(HttpContext context)
    {
        var name = context.JobName();
        var id = await _archive.FindAsync(name);
        var request = context.Request.ContentType is null ? new RunRequest() : await context.BodyAsync(Json.RunRequest);
        var history = await _archive.HistoryAsync(id);
        var settings = request.Over(history.Settings ?? throw new DamageException(StreamIds.Events(id)));
        if (!history.IsFinal && history.Definition is { } definition)
            settings = WithOutput(settings, definition, request.Out);

        // A cluster that has come back picks its jobs up by itself, and then a resume has nothing left to do.
        var isPickedUp = history.IsOnCluster && history.WasTakenOver && settings == history.Settings;
        if (!history.IsFinal && !isPickedUp)
        {
            await EnqueueAgainAsync(name, id, history, settings);
            service.Nudge();
        }

        await ShowAsync(context);
    }

    private async Task EnqueueAgainAsync(string name, string id, JobHistory before, JobSettings settings)
    {
        if (!before.IsOnCluster)
            await CheckQueueAsync();

        var changesNothing = settings == before.Settings;
        var wasHeld = await _archive.Store.Database.IsLockedAsync(id);
        try
        {
            await using var claim = await _catalog.ClaimAsync(name, id, $"follow it with 'gvc status {name} --wait'");
            var isQueuedAsAsked = claim.History.IsOnCluster && changesNothing;
            if (!claim.History.IsFinal && !isQueuedAsAsked)
                await claim.EnqueueAsync(settings);
        }
        catch (RefusedException) when (before.IsOnCluster && changesNothing)
        {
            // The manager may have picked the job up just now, or hold it back for more workers, which the history does
            // not show. It is an error only if the job has been running all along.
            var live = await service.ProgressAsync();
            var isHeldBack = live.GetValueOrDefault(id)?.Phase == JobRunner.WaitingForWorkers;
            var now = await _archive.HistoryAsync(id);
            if (wasHeld && !isHeldBack && !now.WasTakenOver && !now.IsFinal)
                throw;
        }
    }

    private async Task DownloadAsync(HttpContext context)
    {
        var id = await _archive.FindAsync(context.JobName());
        var history = await _archive.HistoryAsync(id);
        if (history is not { OutputEpoch: { } epoch, OutputName: { } name })
        {
            throw new RefusedException(Refusal.NotFound, $"the job '{context.JobName()}' has no output in the store");
        }

        var content = new ChunkReader(_archive.Store, StreamIds.Output(id, epoch));
        await TypedResults.Stream(content, "application/octet-stream", name).ExecuteAsync(context);
    }

    private async Task CheckQueueAsync()
    {
        var queued = await _archive.Store.ListAsync(StreamIds.Queue);
        if (queued.Count >= Limits.QueuedJobs)
        {
            throw new RefusedException(
                Refusal.TooMany,
                $"the queue is at its limit of {Limits.QueuedJobs} jobs; try again later"
            );
        }
    }
}
