using Akka.Actor;
using Akka.Event;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Clustering.Actors;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Databases;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Hosting;

/// <summary>
/// The actor around one <see cref="Team"/>. It lives for one epoch of one job, and is never restarted: the job learns
/// of its end, and so an empty shard cannot answer for a full one.
/// </summary>
internal sealed class TeamEntity(WorkerResources resources) : UntypedActor, ITransport, IWithUnboundedStash
{
    private static readonly Wake WakeUp = new();

    // A slice of work takes a millisecond or so. One that has taken this long is held up in a state.
    private static readonly TimeSpan LongestSlice = TimeSpan.FromMilliseconds(250);

    private readonly Brake _brake = new();
    private readonly Fragments _fragments = new();
    private CancellationTokenRegistration _onLeaving;
    private Assignment? _assignment;

    // By team. A team sends to few of the others, so each is resolved when it is first needed.
    private string[] _paths = [];
    private IActorRef?[] _peers = [];

    // It is made once the program has come. Rounds that come sooner are stashed.
    private Team? _team;

    private long _round;
    private bool _isWakeQueued;

    public IStash Stash { get; set; } = null!;

    private StartTeam Identity => _assignment!.Identity;

    private IActorRef Job => _assignment!.Job;

    public static Props Props(WorkerResources resources) =>
        Akka.Actor.Props.Create<TeamEntity>(resources).WithDispatcher(KernelExecutor.Dispatcher);

    void ITransport.Send(TeamId to, IJobMessage message)
    {
        var provider = ((ExtendedActorSystem)Context.System).Provider;
        var peer = _peers[to.Value] ??= provider.ResolveActorRef(_paths[to.Value]);
        peer.Deliver(message);
    }

    void ITransport.Report(long round, Tally tally)
    {
        var memory = _assignment!.Shared.Memory;
        var done = new RoundDone(
            Identity.Attempt,
            round,
            Identity.Team,
            tally,
            _team!.Reports(),
            resources.Leaving.IsCancellationRequested,
            Headroom: (double)memory.Spare / Math.Max(1, memory.Used)
        );
        Job.Deliver(done);
    }

    protected override void OnReceive(object message)
    {
        if (_assignment is null && message is StartTeam first)
            Assign(first);

        var isForThisTeam =
            _assignment is not null && (message is not IJobMessage stamped || stamped.Attempt == Identity.Attempt);
        if (!isForThisTeam)
            return;

        try
        {
            Handle(message);
        }
        catch (OperationCanceledException)
        {
            _team?.Exchange.Abandon();
            ReportFailure(FailureKind.BrokenOff, "a round was broken off");
        }
        catch (Exception e) when (e is LimitException or OutOfMemoryException)
        {
            // The shards stay, so that the states from before this round can still be saved.
            _team?.Exchange.Abandon();
            var kind = e is MemoryLimitException or OutOfMemoryException ? FailureKind.MemoryLimit : FailureKind.Limit;
            var holdings = resources.HoldingsBeside(Identity.Attempt);
            var shortage =
                kind == FailureKind.MemoryLimit
                    ? new Shortage(Identity.Worker, holdings, e is ScratchLimitException)
                    : null;
            ReportFailure(kind, e is LimitException ? e.Message : "the process is out of memory", shortage);
        }
        catch (Exception e)
        {
            Context.GetLogger().Error(e, "Team {0} of job {1} failed", Identity.Team, Identity.Attempt.Job);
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
        _onLeaving.Dispose();
        _team?.Release();
        if (_assignment is not null)
            resources.Leave(Identity.Attempt);
    }

    private static string PathOf(IActorRef actor) => Akka.Serialization.Serialization.SerializedActorPath(actor);

    private void Assign(StartTeam start)
    {
        var job = Context.Watch(Sender);
        _assignment = new Assignment(start, job, Context.ActorOf(_brake.ListenerFor(job)), resources.Join(start));
        _onLeaving = resources.Leaving.Register(() => _brake.Pull(BreakOff.EveryRound));
    }

    private void ReportFailure(FailureKind kind, string reason, Shortage? shortage = null) =>
        Job.Tell(new ShardFailed(Identity.Attempt, _round, kind, reason, shortage));

    private void Handle(object message)
    {
        switch (message)
        {
            case StartTeam:
                Job.Tell(new TeamStarted(Identity.Attempt, Identity.Team, PathOf(Self), PathOf(_assignment!.Brake)));
                break;
            case Fragment fragment:
                if (_fragments.Add(fragment) is { } whole)
                    Self.Tell(whole);
                break;
            case MeetPeers meeting:
                Meet(meeting);
                break;
            case ProgramLoaded loaded:
                Prepare(loaded.Program);
                break;
            case Probe probe:
                Job.Tell(
                    new ProbeReply(Identity.Attempt, probe.Number, _fragments.Count + (_team?.Exchange.Activity ?? 0))
                );
                break;
            case ReleaseTeam or Terminated:
                Context.Stop(Self);
                break;
            default:
                if (_team is null)
                    Stash.Stash();
                else
                    Work(message, _team);
                break;
        }
    }

    private void Meet(MeetPeers meeting)
    {
        _paths = meeting.Paths;
        _peers = new IActorRef[_paths.Length];

        var program = _assignment!.Shared.Program;
        if (meeting.Program is not null)
            program.TrySetResult(ProgramFormat.FromBytes(meeting.Program));
        program.Task.PipeTo(Self, success: loaded => new ProgramLoaded(loaded));
    }

    private void Prepare(JobProgram program)
    {
        var shared = _assignment!.Shared;
        var epoch = new EpochResources(
            Identity.Attempt.Job,
            program,
            shared.Memory,
            shared.Scratch,
            resources.Store,
            resources.Analyses
        )
        {
            Spill = shared.Spill,
        };
        _team ??= new Team(epoch, Identity, this);
        Stash.UnstashAll();
    }

    private void Work(object message, Team team)
    {
        var round = Math.Max(_round, (message as BeginRound)?.Round ?? 0);
        var budget = new WorkBudget([_assignment!.Shared.NewAllowance()], _brake.For(round)) { Grace = LongestSlice };
        if (budget.Run(() => TakeAndPump(message, team)))
        {
            _isWakeQueued = true;
            Self.Tell(WakeUp);
        }
    }

    // Returns whether the team is to be woken for another slice.
    private bool TakeAndPump(object message, Team team)
    {
        var exchange = team.Exchange;
        switch (message)
        {
            case BeginRound begin when begin.Round > _round:
                _round = begin.Round;
                team.Begin(begin);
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

        // While a slice is queued, the mailbox is emptied first: taking batches in is what frees the other teams.
        return !_isWakeQueued && exchange.Pump();
    }

    private sealed record Assignment(StartTeam Identity, IActorRef Job, IActorRef Brake, JobResources Shared);

    private sealed record Wake : INoSerializationVerificationNeeded;

    private sealed record ProgramLoaded(JobProgram Program) : INoSerializationVerificationNeeded;
}
