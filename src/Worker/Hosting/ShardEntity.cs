using Akka.Actor;
using Akka.Event;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Storage;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Hosting;

/// <summary>
/// The actor around one <see cref="Shard"/>. It lives for one epoch of one job, and is never restarted: the job learns
/// of its end, and so an empty shard cannot answer for a full one.
/// </summary>
internal sealed class ShardEntity(WorkerResources resources) : UntypedActor, IPost, IWithUnboundedStash
{
    private static readonly object Resume = new Wake();

    private StartShard? _start;
    private JobResources? _shared;
    private IActorRef? _job;
    private IActorRef[] _peers = [];
    private Shard? _shard;
    private Exchange? _exchange;
    private long _round;
    private bool _resuming;

    public IStash Stash { get; set; } = null!;

    public static Props Props(WorkerResources resources) =>
        Akka.Actor.Props.Create(() => new ShardEntity(resources)).WithDispatcher(KernelExecutor.Dispatcher);

    bool IPost.IsRemote(int shard) => _peers[shard].Path.Address != Self.Path.Address;

    void IPost.ToShard(int shard, IJobMessage message) => _peers[shard].Tell(message, ActorRefs.NoSender);

    void IPost.Report(long round, Tally tally, byte[]? reply) =>
        _job!.Tell(
            new RoundDone(
                _start!.Attempt,
                round,
                _start.Shard,
                tally,
                reply,
                _shard!.States,
                _shard.Memory,
                resources.IsLeaving
            ),
            ActorRefs.NoSender
        );

    protected override void OnReceive(object message)
    {
        if (message is StartShard first && _start is null)
        {
            (_start, _shared, _job) = (first, resources.Join(first), Context.Watch(Sender));
        }
        if (_start is null || (message is IJobMessage stamped && stamped.Attempt != _start.Attempt))
            return;
        try
        {
            Handle(message, _start);
        }
        catch (Exception e) when (e is LimitException or OutOfMemoryException)
        {
            _exchange?.Abandon();
            _job.Tell(
                new ShardFailed(
                    _start.Attempt,
                    _round,
                    FailureKind.Limit,
                    e is LimitException ? e.Message : "the process is out of memory"
                )
            );
        }
        catch (Exception e)
        {
            Context.GetLogger().Error(e, "Shard {0} of job {1} failed", _start.Shard, _start.Attempt.Job);
            var (kind, reason) =
                e is StoreException
                    ? (FailureKind.Store, e.Message)
                    : (FailureKind.Crash, $"a shard failed with {e.GetType().Name}: {e.Message}");
            _job.Tell(new ShardFailed(_start.Attempt, _round, kind, reason));
            Context.Stop(Self);
        }
    }

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void PostStop()
    {
        _shard?.Release();
        if (_start is not null)
            resources.Leave(_start.Attempt);
    }

    private void Handle(object message, StartShard start)
    {
        switch (message)
        {
            case StartShard:
                _job.Tell(
                    new ShardStarted(
                        start.Attempt,
                        start.Shard,
                        Akka.Serialization.Serialization.SerializedActorPath(Self)
                    )
                );
                return;
            case MeetPeers meet:
                _peers = Array.ConvertAll(meet.Paths, ((ExtendedActorSystem)Context.System).Provider.ResolveActorRef);
                if (meet.Program is not null)
                    _shared!.Program.TrySetResult(JobProgram.FromBytes(meet.Program));
                _shared!.Program.Task.PipeTo(Self, success: program => new Loaded(program));
                return;
            case Loaded loaded:
                _shard ??= new Shard(loaded.Program, start, _shared!.Memory, resources.Store);
                _exchange ??= new Exchange(start.Attempt, start.Shard, start.Shards, this);
                Stash.UnstashAll();
                return;
            case Probe probe:
                _job.Tell(new ProbeReply(start.Attempt, probe.Number, start.Shard, _exchange?.Activity ?? 0));
                return;
            case ReleaseShard or Terminated:
                Context.Stop(Self);
                return;
        }
        if (_exchange is null)
            Stash.Stash();
        else
            Work(message, _exchange);
    }

    private void Work(object message, Exchange exchange)
    {
        switch (message)
        {
            case BeginRound begin when begin.Round > _round:
                _round = begin.Round;
                if (begin.Command is Rewind)
                    exchange.Abandon();
                exchange.Begin(begin.Round, _shard!.Begin(begin.Round, begin.Command), begin.Milliseconds);
                break;
            case Batch batch:
                exchange.Take(batch);
                break;
            case BatchAck ack:
                exchange.Take(ack);
                break;
            case Wake:
                _resuming = false;
                break;
        }
        // While a slice is queued, the mailbox is emptied first: taking batches in is what frees the other shards.
        if (_resuming || !exchange.Pump())
            return;
        _resuming = true;
        Self.Tell(Resume);
    }

    private sealed record Wake : INoSerializationVerificationNeeded;

    private sealed record Loaded(JobProgram Program) : INoSerializationVerificationNeeded;
}
