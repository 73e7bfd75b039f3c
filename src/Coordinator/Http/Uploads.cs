using System.Globalization;
using System.Text.RegularExpressions;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace GlobalVars.Coordinator.Http;

internal sealed record UploadView(string Upload);

/// <summary>
/// Large inputs between their upload and the submission that names them. They wait in the store, since the two requests
/// may reach different coordinators. An id is the time of the upload, a dash, and a random part.
/// </summary>
internal sealed partial class Uploads(EventStore store)
{
    private const int MostWaiting = 32;
    private const int CopyBufferBytes = 1 << 16;

    // From the start of the upload, which may itself take hours.
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(24);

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
        var id = $"{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}-{Guid.NewGuid():N}";
        try
        {
            if (Interlocked.Increment(ref _arriving) + await CountWaitingAsync() > MostWaiting)
                throw new RefusedException(
                    Refusal.TooMany,
                    $"{MostWaiting} uploads are waiting for their jobs; try again later"
                );

            await StoreAsync(context, id);
        }
        finally
        {
            Interlocked.Decrement(ref _arriving);
        }

        await context.ReplyAsync(new UploadView(id), JobJson.Contract.UploadView);
    }

    /// <summary>
    /// The input with its upload to read from, if it names one. A null is left for the rules to refuse.
    /// </summary>
    public async Task<JobInput> ResolveAsync(JobInput input)
    {
        if (input?.Upload is not { } id)
            return input!;
        if (IsCurrent(id) && await store.HasFlagAsync(StreamIds.Uploads + id))
            return input with { Open = () => new ChunkReader(store, StreamIds.Uploads + id) };

        throw new ModelException("the upload is unknown here: it serves one job, within a day", input.Name);
    }

    public async Task DiscardAsync(string? id)
    {
        if (id is not null && Id().IsMatch(id))
            await store.DeleteAllAsync(StreamIds.Uploads + id);
    }

    [GeneratedRegex(@"\A([0-9]{1,11})-[0-9a-f]{32}\z")]
    private static partial Regex Id();

    private static bool IsCurrent(string id)
    {
        if (Id().Match(id) is not { Success: true } match)
            return false;

        var started = DateTimeOffset.FromUnixTimeSeconds(
            long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
        );
        return DateTimeOffset.UtcNow - started < Lifetime;
    }

    // It also removes those that were never used.
    private async Task<int> CountWaitingAsync()
    {
        var isCurrent = (await store.ListAsync(StreamIds.Uploads)).ToLookup(IsCurrent);
        foreach (var expired in isCurrent[false])
            await DiscardAsync(expired);

        return isCurrent[true].Count();
    }

    private async Task StoreAsync(HttpContext context, string id)
    {
        try
        {
            await new StoredOutput(store, StreamIds.Uploads + id).WriteAsync(
                chunks => context.Request.Body.CopyToAsync(chunks, CopyBufferBytes, context.RequestAborted),
                context.RequestAborted
            );
        }
        catch (Exception e) when (e is not StoreException)
        {
            await DiscardAsync(id);
            throw;
        }
    }
}
