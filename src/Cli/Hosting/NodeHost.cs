using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Http;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Store;
using GlobalVars.Worker.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Cli.Hosting;

/// <summary>Puts a long-running process together from its parts, and runs it until it is interrupted.</summary>
internal sealed class NodeHost(Database database, bool jsonLogs, bool verbose, CancellationToken stop)
{
    public static int FreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    public Task<int> ServeAsync(HttpSettings http, int mostJobs, long? maxMemory) =>
        RunAsync(
            async (store, logger) =>
            {
                await store.OpenAsync();
                var system = ActorSystem.Create(AkkaSetup.SystemName, AkkaSetup.Common);
                var service = new LocalService(
                    system,
                    system.ActorOf(LocalRegion.Props(new WorkerResources(maxMemory, () => store))),
                    new JobArchive(store),
                    mostJobs,
                    logger
                );
                await using var server = await HttpServer.StartAsync(http, service, logger);
                await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await service.DrainAsync();
                await system.Terminate();
            }
        );

    public Task<int> CoordinateAsync(NodeSettings node, HttpSettings http, int mostJobs) =>
        RunAsync(
            async (store, logger) =>
            {
                var role = new CoordinatorRole(new JobArchive(store), mostJobs, logger);
                await using var server = await HttpServer.StartAsync(http, role, logger);
                await new ClusterNode(node, store, role, logger).RunAsync(stop);
            }
        );

    public Task<int> WorkAsync(NodeSettings node, long? maxMemory) =>
        RunAsync(
            (store, logger) =>
                new ClusterNode(
                    node,
                    store,
                    new WorkerRole(new WorkerResources(maxMemory, () => store)),
                    logger
                ).RunAsync(stop)
        );

    private async Task<int> RunAsync(Func<EventStore, ILogger, Task> run)
    {
        // SQLite blocks the thread that calls it, and Akka's heartbeats must not wait for the pool to grow.
        ThreadPool.SetMinThreads(Environment.ProcessorCount + 16, 16);
        using var loggers = LoggerFactory.Create(logging =>
        {
            logging
                .SetMinimumLevel(verbose ? LogLevel.Debug : LogLevel.Information)
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
            if (jsonLogs)
                logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = ("O", true));
            else
                logging.AddSimpleConsole(text =>
                    (text.SingleLine, text.TimestampFormat) = (true, "yyyy-MM-dd HH:mm:ss.fff ")
                );
        });
        await using var store = new EventStore(database);
        await run(store, loggers.CreateLogger("gvc"));
        return 0;
    }
}
