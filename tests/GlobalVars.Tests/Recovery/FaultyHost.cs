using Akka.Actor;
using GlobalVars.Cli.Hosting;
using GlobalVars.Clustering.Actors;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Tests.Recovery;

/// <summary>
/// Runs real shards behind proxies and on a store that fail at seeded random points, until a number of faults is used
/// up.
/// </summary>
internal sealed class FaultyHost : IJobHost, IAsyncDisposable
{
    private readonly Dice _dice;
    private readonly Placement _placement;
    private int _faultsLeft;

    public FaultyHost(Dice dice, int faults, string store, IReadOnlyList<AnalysisFactory>? analyses = null)
    {
        (_dice, _faultsLeft, Archive) = (dice, faults, new JobArchive(new FaultyStore(this, Database.At(store))));
        var resources = Enumerable
            .Range(0, 2)
            .ToDictionary(
                worker => $"local-{worker}",
                _ => new WorkerResources(null, () => Archive.Store, analyses ?? AnalysisRegistry.OnShards)
            );
        var region = System.ActorOf(
            Props.Create(() => new LocalRegion(Props.Create(() => new Proxy(this, resources))))
        );

        // Under faults the shards are spread over workers of several sizes, so that batches pass through gateways.
        int[] cores = faults == 0 ? [2] : dice.Pick<int[]>([1], [3], [1, 1], [2, 1], [1, 2]);
        _placement = new Placement(
            region,
            [.. cores.Select((own, worker) => new WorkerOffer($"local-{worker}", own))],
            IsLocal: true
        );
    }

    public ActorSystem System { get; } = ActorSystem.Create(AkkaSetup.SystemName, AkkaSetup.Common);

    public JobArchive Archive { get; }

    public IReadOnlyList<PhaseFactory> Phases { get; set; } = AnalysisRegistry.OnCoordinator;

    public bool IsService => false;

    public Patience Patience { get; set; } =
        Patience.Default with
        {
            Probe = TimeSpan.FromMilliseconds(20),
            Stall = TimeSpan.FromMilliseconds(150),
            Retry = TimeSpan.FromMilliseconds(1),
            Failures = 1000,
            Stop = Wait.Patience,
        };

    /// <summary>Ends the job's runner, as the death of its coordinator would.</summary>
    public Action CrashRunner { get; set; } = () => { };

    /// <summary>Sees each round on its way to a team, and may change it.</summary>
    public Func<TeamId, BeginRound, BeginRound> BeforeRound { get; set; } = (_, round) => round;

    /// <summary>Whether a team dies as a round begins, which the others have then started on.</summary>
    public Func<TeamId, bool> DiesInRound { get; set; } = _ => false;

    public List<string> Injected { get; } = [];

    public Placement Place() => _placement;

    public void Retire(IEnumerable<string> workers) { }

    public void Report(LogLevel level, string job, string text) { }

    public async ValueTask DisposeAsync()
    {
        await System.Terminate();
        await Archive.Store.DisposeAsync();
    }

    private string? Fault(string place, int odds, params string[] kinds)
    {
        lock (Injected)
        {
            if (_faultsLeft == 0 || !_dice.OneIn(odds))
                return null;
            _faultsLeft--;
            var kind = _dice.Pick(kinds);
            Injected.Add($"{kind} at {place}");
            return kind;
        }
    }

    private sealed class Proxy(FaultyHost host, Dictionary<string, WorkerResources> resources) : UntypedActor
    {
        private IActorRef? _shard;
        private IActorRef _job = ActorRefs.Nobody;
        private TeamId _id;

        protected override void OnReceive(object message)
        {
            switch (message)
            {
                case StartTeam start:
                    _id = start.Team;
                    _shard ??= Context.Watch(Context.ActorOf(TeamEntity.Props(resources[start.Worker])));
                    _job = Context.Watch(Sender);
                    _shard.Tell(message, Self);
                    return;
                case Terminated:
                    Context.Stop(Self);
                    return;
                case TeamStarted started:
                    _job.Tell(started with { Path = Self.Path.ToSerializationFormat() });
                    return;
                case BeginRound round:
                    message = host.BeforeRound(_id, round);
                    if (!host.DiesInRound(_id))
                        break;

                    Context.Stop(_shard);
                    return;
            }
            var place = (message is BeginRound begin ? begin.Orders[0].Command : message).GetType().Name;
            var odds = message switch
            {
                Batch or BatchAck or RoundDone => 900,
                BeginRound { Orders: [{ Command: Save or PollSave or Restore }] } => 40,
                BeginRound => 400,
                _ => 0,
            };
            switch (odds == 0 ? null : host.Fault(place, odds, "drop", "shard", "job actor", "runner", "delay"))
            {
                case "drop":
                    return;
                case "shard":
                    Context.Stop(_shard);
                    return;
                case "job actor":
                    Context.System.Stop(_job);
                    break;
                case "runner":
                    host.CrashRunner();
                    break;
                case "delay":
                    // The sender may use the memory again only after the ack, so a delayed batch stays intact.
                    Context.System.Scheduler.ScheduleTellOnce(TimeSpan.FromMilliseconds(15), Self, message, Sender);
                    return;
            }
            (message is RoundDone or ProbeReply or ShardFailed ? _job : _shard!).Tell(message, ActorRefs.NoSender);
        }
    }

    private sealed class FaultyStore(FaultyHost host, Database database) : EventStore(database)
    {
        public override async Task AppendAsync(string stream, long sequence, StoredEvent stored)
        {
            var isCheckpoint = stored is CheckpointCommitted || stream.Contains("/work/s", StringComparison.Ordinal);
            var fault = isCheckpoint
                ? host.Fault(
                    stored.GetType().Name,
                    stored is Chunk ? 25 : 6,
                    "refuse",
                    "lose answer",
                    "crash before",
                    "crash after"
                )
                : null;
            if (fault == "crash before")
                host.CrashRunner();
            if (fault is "refuse" or "crash before")
                throw new StoreException(fault);
            await base.AppendAsync(stream, sequence, stored);
            if (fault == "crash after")
                host.CrashRunner();
            if (fault is not null)
                throw new StoreException(fault);
        }
    }
}
