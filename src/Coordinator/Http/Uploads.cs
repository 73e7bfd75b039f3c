using System.Collections.Concurrent;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace GlobalVars.Coordinator.Http;

internal sealed record UploadView(string Upload);

/// <summary>Large inputs, on this coordinator's disk between their upload and the submission that names them.</summary>
internal sealed class Uploads
{
    private const int MostWaiting = 32;
    private const int CopyBufferBytes = 1 << 16;
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    private readonly ConcurrentDictionary<string, Spool> _waiting = new();
    private int _arriving;

    public async Task ReceiveAsync(HttpContext context)
    {
        if (context.Request.ContentType != "application/octet-stream")
        {
            throw new BadHttpRequestException(
                "an upload must have the content type application/octet-stream",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = Limits.UploadBytes;
        var id = Guid.NewGuid().ToString("N");
        try
        {
            if (Interlocked.Increment(ref _arriving) + _waiting.Count > MostWaiting)
            {
                throw new RefusedException(
                    Refusal.TooMany,
                    $"{MostWaiting} uploads are waiting for their jobs; try again later"
                );
            }

            _waiting[id] = await SpoolAsync(context);
        }
        finally
        {
            Interlocked.Decrement(ref _arriving);
        }

        _ = Task.Delay(Lifetime).ContinueWith(_ => Discard(id), TaskScheduler.Default);
        await context.ReplyAsync(new UploadView(id), JobJson.Contract.UploadView);
    }

    /// <summary>
    /// The input with its upload to read from, if it names one. A null is left for the rules to refuse.
    /// </summary>
    public JobInput Resolve(JobInput input)
    {
        if (input?.Upload is not { } id)
            return input!;

        if (_waiting.TryGetValue(id, out var spool))
            return input with { Open = spool.OpenRead };

        throw new ModelException(
            "the upload is unknown here: it serves one job, within an hour, at the coordinator that took it",
            input.Name
        );
    }

    public void Discard(string? id)
    {
        if (id is not null && _waiting.TryRemove(id, out var spool))
            spool.Dispose();
    }

    private static async Task<Spool> SpoolAsync(HttpContext context)
    {
        var spool = new Spool();
        try
        {
            await context.Request.Body.CopyToAsync(spool.Writer, CopyBufferBytes, context.RequestAborted);
            return spool;
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }
}
