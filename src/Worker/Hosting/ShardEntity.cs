using Akka.Actor;
using Akka.Event;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Clustering.Actors;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Databases;
using GlobalVars.Worker.Channels;

namespace GlobalVars.Worker.Hosting;

/// <summary>
/// The actor around one <see cref="Shard"/>. It lives for one epoch of one job, and is never restarted: the job learns
/// of its end, and so an empty shard cannot answer for a full one.
/// </summary>
internal sealed class ShardEntity(WorkerResources resources) : UntypedActor, ITransport, IWithUnboundedStash
{
    private static readonly Wake WakeUp = new();

    private Assignment? _assignment;
    private IActorRef[] _peers = [];

    // Both are made once the program has come. Rounds that come sooner are stashed.
    private Shard? _shard;
    private Exchange? _exchange;

    private long _round;
    private bool _isWakeQueued;

    public IStash Stash { get; set; } = null!;

    private StartShard Identity => _assignment!.Identity;

    private IActorRef Job => _assignment!.Job;

    public static Props Props(WorkerResources resources) =>
        Akka.Actor.Props.Create(() => new ShardEntity(resources)).WithDispatcher(KernelExecutor.Dispatcher);

    bool ITransport.IsRemote(ShardId shard) => _peers[shard.Value].Path.Address != Self.Path.Address;

    void ITransport.Send(ShardId to, IJobMessage message) => _peers[to.Value].Tell(message, ActorRefs.NoSender);

    void ITransport.Report(long round, Tally tally, Reply? reply)
    {
        var done = new RoundDone(
            Identity.Attempt,
            round,
            Identity.Shard,
            tally,
            reply,
            _shard!.States,
            _shard.Memory,
            resources.IsLeaving
        );
        Job.Tell(done, ActorRefs.NoSender);
    }

    protected override void OnReceive(object message)
    {
        if (_assignment is null && message is StartShard first)
            _assignment = new Assignment(first, Context.Watch(Sender), resources.Join(first));

        var isForThisShard =
            _assignment is not null && (message is not IJobMessage stamped || stamped.Attempt == Identity.Attempt);
        if (!isForThisShard)
            return;

        try
        {
            Handle(message);
        }
        catch (Exception e) when (e is LimitException or OutOfMemoryException)
        {
            // The shard stays, so that the states from before this round can still be saved.
            _exchange?.Abandon();
            ReportFailure(FailureKind.Limit, e is LimitException ? e.Message : "the process is out of memory");
        }
        catch (Exception e)
        {
            Context.GetLogger().Error(e, "Shard {0} of job {1} failed", Identity.Shard, Identity.Attempt.Job);
            if (e is StoreException)
                ReportFailure(FailureKind.Store, e.Message);
            else
                ReportFailure(FailureKind.Crash, $"a shard failed with {e.GetType().Name}: {e.Message}");

            Context.Stop(Self);
        }
    }

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void PostStop()
    {
        _shard?.Release();
        if (_assignment is not null)
            resources.Leave(Identity.Attempt);
    }

    private void ReportFailure(FailureKind kind, string reason) =>
        Job.Tell(new ShardFailed(Identity.Attempt, _round, kind, reason));

    private void Handle(object message)
    {
        switch (message)
        {
            case StartShard:
                var path = Akka.Serialization.Serialization.SerializedActorPath(Self);
                Job.Tell(new ShardStarted(Identity.Attempt, Identity.Shard, path));
                break;
            case MeetPeers meeting:
                Meet(meeting);
                break;
            case ProgramLoaded loaded:
                Prepare(loaded.Program);
                break;
            case Probe probe:
                Job.Tell(new ProbeReply(Identity.Attempt, probe.Number, Identity.Shard, _exchange?.Activity ?? 0));
                break;
            case ReleaseShard or Terminated:
                Context.Stop(Self);
                break;
            default:
                if (_exchange is null)
                    Stash.Stash();
                else
                    Work(message, _exchange);
                break;
        }
    }

    private void Meet(MeetPeers meeting)
    {
        _peers = Array.ConvertAll(meeting.Paths, ((ExtendedActorSystem)Context.System).Provider.ResolveActorRef);

        var program = _assignment!.Shared.Program;
        if (meeting.Program is not null)
            program.TrySetResult(JobProgram.FromBytes(meeting.Program));
        program.Task.PipeTo(Self, success: loaded => new ProgramLoaded(loaded));
    }

    private void Prepare(JobProgram program)
    {
        _shard ??= new Shard(program, Identity, _assignment!.Shared.Memory, resources.Store, resources.Analyses);
        _exchange ??= new Exchange(Identity.Attempt, Identity.Shard, Identity.Shards, _shard.Outbox, this);
        Stash.UnstashAll();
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
                _isWakeQueued = false;
                break;
        }

        // While a slice is queued, the mailbox is emptied first: taking batches in is what frees the other shards.
        if (_isWakeQueued)
            return;

        if (exchange.Pump())
        {
            _isWakeQueued = true;
            Self.Tell(WakeUp);
        }
    }

    private sealed record Assignment(StartShard Identity, IActorRef Job, JobResources Shared);

    private sealed record Wake : INoSerializationVerificationNeeded;

    private sealed record ProgramLoaded(JobProgram Program) : INoSerializationVerificationNeeded;
}
