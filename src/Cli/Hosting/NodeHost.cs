using System.Net;
using System.Net.Sockets;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Http;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using GlobalVars.Store.Objects;
using GlobalVars.Worker.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Cli.Hosting;

internal enum LogFormat
{
    Text,
    Json,
}

/// <summary>Puts a long-running process together from its parts, and runs it until it is interrupted.</summary>
internal sealed class NodeHost(Database database, LogFormat logFormat, LogLevel logLevel, CancellationToken stop)
{
    // SQLite blocks the thread that calls it, and Akka's heartbeats must not wait for the pool to grow.
    private const int SpareThreads = 16;

    public string? ScratchFolder { get; init; }

    /// <summary>The place for their bulk, if the node is given one.</summary>
    public string? Checkpoints { get; init; }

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
                var system = AkkaSetup.NewLocalSystem();
                var resources = Resources(store, maxMemory, leaving: CancellationToken.None);
                var region = system.ActorOf(LocalRegion.Props(resources));
                var service = new LocalService(
                    system,
                    region,
                    resources.Memory.Limit,
                    Service(store, mostJobs, logger, maxMemory)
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
                WarmUp.Start(() => WarmUp.Jobs(store));
                var role = new CoordinatorRole(Service(store, mostJobs, logger, maxMemory: null));
                await using var server = await HttpServer.StartAsync(http, role, logger);
                await new ClusterNode(node, store, role, logger).RunAsync(stop);
            }
        );

    public Task<int> WorkAsync(NodeSettings node, long? maxMemory) =>
        RunAsync(
            (store, logger) =>
            {
                WarmUp.Start(WarmUp.Shards);
                var resources = Resources(store, maxMemory, leaving: stop);
                var settings = node with { MaxMemory = resources.Memory.Limit, Checkpoints = Checkpoints };
                return new ClusterNode(settings, store, new WorkerRole(resources), logger).RunAsync(stop);
            }
        );

    private WorkerResources Resources(EventStore store, long? maxMemory, CancellationToken leaving) =>
        new(maxMemory, () => store, AnalysisRegistry.OnShards) { ScratchFolder = ScratchFolder, Leaving = leaving };

    private ServiceSetup Service(EventStore store, int mostJobs, ILogger logger, long? maxMemory) =>
        new(
            new JobArchive(store),
            AnalysisRegistry.OnCoordinator,
            mostJobs,
            logger,
            maxMemory,
            ScratchFolder,
            Checkpoints
        );

    private async Task<int> RunAsync(Func<EventStore, ILogger, Task> run)
    {
        ThreadPool.SetMinThreads(Environment.ProcessorCount + SpareThreads, SpareThreads);
        using var loggers = LoggerFactory.Create(ConfigureLogging);
        await using var store = new EventStore(database);
        var logger = loggers.CreateLogger("gvc");
        _ = TryCheckpointsAsync(logger);
        await run(store, logger);
        return ExitCodes.Success;
    }

    // The place may only be away for a while, so the node goes on.
    private async Task TryCheckpointsAsync(ILogger logger)
    {
        try
        {
            if (Checkpoints is not null && ObjectStore.At(Checkpoints) is { MayExist: true } place)
                await place.TryOutAsync();
        }
        catch (StoreException e)
        {
            logger.Warn(e.Message);
        }
    }

    private void ConfigureLogging(ILoggingBuilder logging)
    {
        logging.SetMinimumLevel(logLevel);
        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        if (logFormat == LogFormat.Json)
        {
            logging.AddJsonConsole(json =>
            {
                json.TimestampFormat = "O";
                json.UseUtcTimestamp = true;
            });
        }
        else
        {
            logging.AddSimpleConsole(text =>
            {
                text.TimestampFormat = "yyyy-MM-dd HH:mm:ss.fff ";
                text.SingleLine = true;
            });
        }
    }
}
