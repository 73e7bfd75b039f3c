using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using GlobalVars.Calculus;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Protocol.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;

namespace GlobalVars.Coordinator.Http;

/// <param name="certificate">Null for plain HTTP.</param>
internal sealed class HttpSettings(HostPort listen, X509Certificate2? certificate, string? token)
{
    public HostPort Listen { get; } = listen;

    public X509Certificate2? Certificate { get; } = certificate;

    public string? Token { get; } = token;
}

/// <summary>The web server of a coordinator. It takes no settings from files or from ASP.NET's environment variables.</summary>
internal static class HttpServer
{
    public static async Task<WebApplication> StartAsync(HttpSettings settings, JobService service, ILogger logger)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallersLifetime>().AddSingleton<Compilations>();
        builder
            .Services.AddSingleton(service)
            .AddSingleton<Metrics>()
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(Metrics.MeterName)
                    .AddPrometheusExporter(options => options.ScrapeResponseCacheDurationMilliseconds = 0)
            );
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(2));
        try
        {
            var address = IPAddress.TryParse(settings.Listen.Host, out var literal)
                ? literal
                : (await Dns.GetHostAddressesAsync(settings.Listen.Host, AddressFamily.InterNetwork))[0];
            builder
                .WebHost.UseKestrelCore()
                .ConfigureKestrel(kestrel =>
                {
                    kestrel.AddServerHeader = false;
                    kestrel.Limits.MaxRequestBodySize = Limits.RequestBytes;
                    kestrel.Listen(address, settings.Listen.Port, listener =>
                    {
                        if (settings.Certificate is not null)
                            listener.UseHttps(settings.Certificate);
                    });
                });
            var app = builder.Build();
            app.Use(new Gatekeeper(settings).InvokeAsync)
                .Use(Problems.CatchAsync)
                .Use(app.Services.GetRequiredService<Metrics>().RefreshAsync)
                .UseRouting();
            app.MapPrometheusScrapingEndpoint("/metrics");
            app.MapGet("/{file?}", Embedded.ServePageAsync);
            app.MapGet("/healthz", async context =>
            {
                await service.Archive.Store.QueryAsync("select 1");
                await (
                    service.IsUp
                        ? context.Response.WriteAsync("ok\n")
                        : Problems.WriteAsync(
                            context,
                            StatusCodes.Status503ServiceUnavailable,
                            "the coordinator has not joined its cluster yet"
                        )
                );
            });
            new JobRoutes(service, app.Services.GetRequiredService<Compilations>()).Map(app);
            new ModelRoutes(service.Archive, app.Services.GetRequiredService<Compilations>()).Map(app);
            await app.StartAsync();
            logger.Note($"listening on {app.Urls.First()}");
            return app;
        }
        catch (Exception e) when (e is IOException or SocketException)
        {
            throw new ModelException($"cannot listen on {settings.Listen}: {e.GetBaseException().Message}");
        }
    }

    // Signals belong to the command, which drains the node before it stops the server.
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
