using System.Security.Cryptography;
using System.Text;
using GlobalVars.Clustering.Nodes;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>Decides who may talk to the API.</summary>
internal sealed class Gatekeeper(HttpSettings settings)
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    // Digests are compared, so that the time taken shows nothing of the token, not even its length.
    private readonly byte[]? _expected = settings.Token is null ? null : Digest($"Bearer {settings.Token}");

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";

        var request = context.Request;
        if (MayBeRebound(request))
            return Forbid(context, "this server answers only under a loopback name such as localhost");

        if (IsFromAnotherOrigin(request))
            return Forbid(context, "requests from pages of another origin are refused");

        if (!IsGuarded(request) || HasToken(request))
            return next(context);

        headers.WWWAuthenticate = "Bearer";
        return Problems.WriteAsync(
            context,
            StatusCodes.Status401Unauthorized,
            "the token is missing or wrong; give it in GVC_TOKEN"
        );
    }

    private static Task Forbid(HttpContext context, string why) =>
        Problems.WriteAsync(context, StatusCodes.Status403Forbidden, why);

    // The dashboard's own files hold nothing of any job.
    private static bool IsGuarded(HttpRequest request) =>
        request.Path.StartsWithSegments("/api") || request.Path.StartsWithSegments("/metrics");

    // Such a page cannot read the answers, but could still send requests blindly.
    private static bool IsFromAnotherOrigin(HttpRequest request)
    {
        var namesAnother =
            request.Headers.Origin is [var origin, ..]
            && origin != $"http://{request.Host}"
            && origin != $"https://{request.Host}";
        var browserSaysSo = request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"];
        return namesAnother || (browserSaysSo && IsGuarded(request));
    }

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    // A page of another site can reach loopback under a name of its own (DNS rebinding).
    private bool MayBeRebound(HttpRequest request)
    {
        var trustsLoopback = settings.Listen.IsLoopback && _expected is null;
        return trustsLoopback && !new HostPort(request.Host.Host.ToLowerInvariant(), Port: 0).IsLoopback;
    }

    private bool HasToken(HttpRequest request) =>
        _expected is null
        || CryptographicOperations.FixedTimeEquals(_expected, Digest(request.Headers.Authorization.ToString()));
}
