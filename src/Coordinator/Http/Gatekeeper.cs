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
            return Forbid(
                context,
                "this server answers only under a loopback name such as localhost; behind a proxy, give it --public-url"
            );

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

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    // Such a page cannot read the answers, but could still send requests blindly.
    private bool IsFromAnotherOrigin(HttpRequest request)
    {
        // A browser's own word, which no page can change. It gives none over plain HTTP to another machine.
        var site = request.Headers["Sec-Fetch-Site"].ToString();
        if (site is "cross-site" or "same-site" && IsGuarded(request))
            return true;
        if (site == "same-origin" || request.Headers.Origin is not [{ } origin, ..])
            return false;

        // Behind a proxy, the host is not the one that the browser named. But a page can add headers only for its own
        // origin, since this server allows no other: so the dashboard's counts, and so does the proxy's.
        string?[] ownHosts =
        [
            request.Host.Value,
            settings.PublicUrl?.Authority,
            request.Headers["X-Forwarded-Host"].ToString().Split(',')[0].Trim(),
        ];
        var namesOwnHost = ownHosts.Any(host => origin == $"http://{host}" || origin == $"https://{host}");
        return !namesOwnHost && request.Headers.XRequestedWith != "gvc";
    }

    // A page of another site can reach loopback under a name of its own (DNS rebinding).
    private bool MayBeRebound(HttpRequest request)
    {
        var trustsLoopback = settings.Listen.IsLoopback && _expected is null;
        var host = request.Host.Host.ToLowerInvariant();
        return trustsLoopback && host != settings.PublicUrl?.Host && !new HostPort(host, Port: 0).IsLoopback;
    }

    private bool HasToken(HttpRequest request) =>
        _expected is null
        || CryptographicOperations.FixedTimeEquals(_expected, Digest(request.Headers.Authorization.ToString()));
}
