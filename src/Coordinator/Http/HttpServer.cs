using System.Net;
using System.Net.Sockets;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Coordinator.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Http;

/// <summary>No record, since one would print its token.</summary>
/// <param name="certificate">Null for plain HTTP.</param>
internal sealed class HttpSettings(HostPort listen, CertificateChain? certificate, string? token, Uri? publicUrl)
{
    /// <summary>Where users reach the server through a reverse proxy, if they do.</summary>
    public Uri? PublicUrl { get; } = publicUrl;

    public HostPort Listen { get; } = listen;

    public CertificateChain? Certificate { get; } = certificate;

    public string? Token { get; } = token;
}

/// <summary>
/// The web server of a coordinator. It takes no settings from files or from ASP.NET's environment variables.
/// </summary>
internal static class HttpServer
{
    private static readonly TimeSpan ShutdownTime = TimeSpan.FromSeconds(2);

    public static async Task<WebApplication> StartAsync(HttpSettings settings, JobService service, ILogger logger)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        AddServices(builder.Services, service);
        try
        {
            var address = await ResolveAsync(settings.Listen.Host);
            builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Configure(kestrel, address, settings));

            var app = builder.Build();
            MapRoutes(app, settings, service);
            await app.StartAsync();
            logger.Note($"listening on {app.Urls.First()}");
            return app;
        }
        catch (Exception e) when (e is IOException or SocketException)
        {
            throw new ModelException($"cannot listen on {settings.Listen}: {e.GetBaseException().Message}");
        }
    }

    private static void AddServices(IServiceCollection services, JobService service)
    {
        services.AddRoutingCore();
        services.AddSingleton<IHostLifetime, CallersLifetime>();
        services.Configure<HostOptions>(options => options.ShutdownTimeout = ShutdownTime);

        services.AddSingleton(service);
        services.AddSingleton<Compilations>();
        services.AddSingleton<StoredModels>();
        services.AddSingleton<StoreHealth>();
        services.AddSingleton<JobRoutes>();
        services.AddSingleton<ModelRoutes>();
        services.AddSingleton<Metrics>();
    }

    private static async Task<IPAddress> ResolveAsync(string host)
    {
        if (IPAddress.TryParse(host, out var literal))
            return literal;

        var addresses = await Dns.GetHostAddressesAsync(host, AddressFamily.InterNetwork);
        return addresses[0];
    }

    private static void Configure(KestrelServerOptions kestrel, IPAddress address, HttpSettings settings)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = Limits.RequestBytes;
        kestrel.Listen(address, settings.Listen.Port, listener =>
        {
            if (settings.Certificate is var (own, intermediates))
                listener.UseHttps(
                    new HttpsConnectionAdapterOptions
                    {
                        ServerCertificate = own,
                        ServerCertificateChain = intermediates,
                    }
                );
        });
    }

    private static void MapRoutes(WebApplication app, HttpSettings settings, JobService service)
    {
        app.Use(new Gatekeeper(settings).InvokeAsync);
        app.Use(Problems.CatchAsync);

        app.UseRouting();

        app.MapGet("/metrics", app.Services.GetRequiredService<Metrics>().WriteAsync);
        app.MapGet("/{file?}", Embedded.ServePageAsync);
        var store = app.Services.GetRequiredService<StoreHealth>();
        app.MapGet("/healthz", context => CheckHealthAsync(context, service, store));
        app.Services.GetRequiredService<JobRoutes>().Map(app);
        app.Services.GetRequiredService<ModelRoutes>().Map(app);
    }

    private static async Task CheckHealthAsync(HttpContext context, JobService service, StoreHealth store)
    {
        var problem = await store.ProblemAsync()
            ?? (service.IsUp ? null : "the coordinator has not joined its cluster yet");
        if (problem is null)
            await context.Response.WriteAsync("ok\n");
        else
            await Problems.WriteAsync(context, StatusCodes.Status503ServiceUnavailable, problem);
    }

    // Signals belong to the command, which drains the node before it stops the server.
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
