using System.Collections.Concurrent;
using GlobalVars.Calculus;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace GlobalVars.Coordinator.Http;

/// <summary>Large inputs, on this coordinator's disk between their upload and the submission that names them.</summary>
internal sealed class Uploads
{
    private const int MostWaiting = 32;
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    private readonly ConcurrentDictionary<string, Spool> _waiting = new();
    private int _arriving;

    public async Task ReceiveAsync(HttpContext context)
    {
        if (context.Request.ContentType != "application/octet-stream")
            throw new BadHttpRequestException(
                "an upload must have the content type application/octet-stream",
                StatusCodes.Status415UnsupportedMediaType
            );
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = Limits.UploadBytes;
        Spool? spool = new();
        try
        {
            if (Interlocked.Increment(ref _arriving) + _waiting.Count > MostWaiting)
                throw new RefusedException(
                    Refusal.TooMany,
                    $"{MostWaiting} uploads are waiting for their jobs; try again later"
                );
            await context.Request.Body.CopyToAsync(spool.Writer, 1 << 16, context.RequestAborted);
            var id = Guid.NewGuid().ToString("N");
            (_waiting[id], spool) = (spool, null);
            _ = Task.Delay(Lifetime).ContinueWith(_ => Discard(id), TaskScheduler.Default);
            await context.ReplyAsync(new UploadView(id), JobJson.Contract.UploadView);
        }
        finally
        {
            Interlocked.Decrement(ref _arriving);
            spool?.Dispose();
        }
    }

    public JobInput Resolve(JobInput input) =>
        input?.Upload is not { } id ? input!
        : _waiting.TryGetValue(id, out var spool) ? input with { Open = spool.OpenRead }
        : throw new ModelException(
            "the upload is unknown here: it serves one job, within an hour, at the coordinator that took it",
            input.Name
        );

    public void Discard(string? id)
    {
        if (id is not null && _waiting.TryRemove(id, out var spool))
            spool.Dispose();
    }
}
