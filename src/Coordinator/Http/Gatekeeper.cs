using System.Security.Cryptography;
using System.Text;
using GlobalVars.Protocol.Hosting;
using Microsoft.AspNetCore.Http;

namespace GlobalVars.Coordinator.Http;

/// <summary>Decides who may talk to the API.</summary>
internal sealed class Gatekeeper(HttpSettings settings)
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private readonly byte[]? _token = settings.Token is null ? null : Digest($"Bearer {settings.Token}");

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";

        // A page of another site can reach loopback under a name of its own (DNS rebinding), or send requests blindly.
        if (
            settings.Listen.IsLoopback
            && _token is null
            && !new HostPort(request.Host.Host.ToLowerInvariant(), 0).IsLoopback
        )
            return Problems.WriteAsync(
                context,
                StatusCodes.Status403Forbidden,
                "this server answers only under a loopback name such as localhost"
            );
        var guarded = request.Path.StartsWithSegments("/api") || request.Path.StartsWithSegments("/metrics");
        if (
            (
                request.Headers.Origin is [var origin, ..]
                && origin != $"http://{request.Host}"
                && origin != $"https://{request.Host}"
            ) || (guarded && request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"])
        )
        {
            return Problems.WriteAsync(
                context,
                StatusCodes.Status403Forbidden,
                "requests from pages of another origin are refused"
            );
        }
        if (
            !guarded
            || _token is null
            || CryptographicOperations.FixedTimeEquals(_token, Digest(request.Headers.Authorization.ToString()))
        )
            return next(context);
        headers.WWWAuthenticate = "Bearer";
        return Problems.WriteAsync(
            context,
            StatusCodes.Status401Unauthorized,
            "the token is missing or wrong; give it in GVC_TOKEN"
        );
    }

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
