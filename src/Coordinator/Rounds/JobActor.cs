using System.Diagnostics;
using Akka.Actor;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>
/// The coordinator's side of the round protocol, for one epoch of one job. It starts the shards, runs one round at a
/// time, and fails that round as soon as a shard is lost or a message is missing.
/// </summary>
/// <param name="stopped">Called when the actor has stopped, for whatever reason.</param>
internal sealed class JobActor(EpochSetup setup, Action stopped) : UntypedActor, IWithTimers
{
    // By shard. The actor is null until the shard has started, and again once it is gone.
    private readonly IActorRef?[] _shards = new IActorRef[setup.Sharding.Count];
    private readonly string[] _paths = new string[setup.Sharding.Count];
    private readonly RoundDone?[] _reports = new RoundDone[setup.Sharding.Count];

    private readonly StallDetector _stalls = new(setup.Sharding.Count, setup.Patience);
    private readonly long _created = Stopwatch.GetTimestamp();
    private int _unstartedShards = setup.Sharding.Count;

    // The round that is asked for. It is open while reports are awaited.
    private Run? _run;
    private long _round;
    private int _awaitedReports;

    // Once it is set, every round fails.
    private EpochFailedException? _failure;
    private bool _isClosing;

    public ITimerScheduler Timers { get; set; } = null!;

    private bool IsRoundOpen => _awaitedReports > 0;

    private bool AreAllGone => Array.TrueForAll(_shards, shard => shard is null);

    public static Props Props(EpochSetup setup, Action stopped) =>
        Akka.Actor.Props.Create(() => new JobActor(setup, stopped)).WithDispatcher(KernelExecutor.Dispatcher);

    protected override void PreStart()
    {
        AskForShards();
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), setup.Patience.Probe);
    }

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void PostStop() => stopped();

    protected override void OnReceive(object message)
    {
        if (message is IJobMessage stamped && stamped.Attempt != setup.Attempt)
            return;

        switch (message)
        {
            case Run run:
                _run = run;
                BeginIfReady();
                break;
            case RoundDone done:
                OnDone(done);
                break;
            case ShardStarted started:
                OnStarted(started);
                break;
            case ShardFailed failed:
                OnFailed(failed);
                break;
            case Terminated lost:
                OnLost(lost.ActorRef);
                break;
            case ProbeReply reply when IsRoundOpen && _stalls.IsStalled(reply):
                Crash("a message between shards was lost");
                break;
            case Tick:
                OnTick();
                break;
            case Close:
                OnClose();
                break;
        }
    }

    private void AskForShards()
    {
        foreach (var shard in setup.Sharding.All.Where(shard => _shards[shard.Value] is null))
        {
            var worker = setup.Placement.WorkerOf(shard);
            setup.Placement.Region.Tell(
                new StartShard(setup.Attempt, shard, setup.Sharding.Count, worker, setup.MaxMemory)
            );
        }
    }

    private void OnStarted(ShardStarted started)
    {
        var shard = started.Shard.Value;
        if (_shards[shard] is not null || _isClosing)
            return;

        _paths[shard] = started.Path;
        _shards[shard] = Context.Watch(((ExtendedActorSystem)Context.System).Provider.ResolveActorRef(started.Path));
        _unstartedShards--;
        if (_unstartedShards > 0)
            return;

        IntroduceShards();
        BeginIfReady();
    }

    private void IntroduceShards()
    {
        foreach (var shard in setup.Sharding.All)
        {
            var program = setup.Placement.IsFirstOnItsWorker(shard) ? setup.Program : null;
            _shards[shard.Value]?.Tell(new MeetPeers(setup.Attempt, _paths, program));
        }
    }

    private void BeginIfReady()
    {
        if (_failure is not null)
            EndRound()?.TrySetException(_failure);
        if (_run is not { } run || _unstartedShards > 0)
            return;

        _round++;
        Array.Clear(_reports);
        for (var shard = 0; shard < _shards.Length; shard++)
        {
            if (run.CommandFor(new ShardId(shard)) is not { } command)
                continue;

            _awaitedReports++;
            _shards[shard]!.Tell(new BeginRound(setup.Attempt, _round, command, run.Milliseconds));
        }

        _stalls.Reset();
    }

    private void OnDone(RoundDone done)
    {
        var isNews = IsRoundOpen && done.Round == _round && _reports[done.Shard.Value] is null;
        if (!isNews)
            return;

        _reports[done.Shard.Value] = done;
        _awaitedReports--;
        if (IsRoundOpen)
            return;

        EndRound()?.TrySetResult(RoundResult.Of(_reports));
    }

    // The caller goes on within the call that completes its task, so the round must be over before that.
    private TaskCompletionSource<RoundResult>? EndRound()
    {
        var done = _run?.Done;
        _run = null;
        _awaitedReports = 0;
        return done;
    }

    private void OnFailed(ShardFailed failed)
    {
        var failure = new EpochFailedException(failed.Kind, failed.Reason, _round);

        // A limit fails just its round: the shards are still there to be saved. Other shards may report it late.
        var isLimitOfRound = failed.Kind == FailureKind.Limit && failed.Round > 0;
        if (!isLimitOfRound)
            FailEpoch(failure);
        else if (failed.Round == _round)
            EndRound()?.TrySetException(_failure ?? failure);
    }

    private void OnLost(IActorRef actor)
    {
        var shard = new ShardId(Array.IndexOf(_shards, actor));
        _shards[shard.Value] = null;
        Crash($"shard {shard} on {Roles.EndpointOf(setup.Placement.WorkerOf(shard))} is gone");
        if (_isClosing && AreAllGone)
            Context.Stop(Self);
    }

    private void Crash(string reason) => FailEpoch(new EpochFailedException(FailureKind.Crash, reason, _round));

    private void FailEpoch(EpochFailedException failure)
    {
        _failure ??= failure;
        EndRound()?.TrySetException(_failure);
    }

    private void OnTick()
    {
        if (_failure is not null || _isClosing)
            return;

        if (_unstartedShards > 0)
        {
            if (Stopwatch.GetElapsedTime(_created) > setup.Patience.Start)
                Crash("the workers did not start the shards in time");
            else
                AskForShards();
        }
        else if (IsRoundOpen)
        {
            if (_stalls.IsSilent)
                Crash("a shard has stopped answering");
            else
                Broadcast(new Probe(setup.Attempt, _stalls.NextProbe()));
        }
    }

    private void OnClose()
    {
        _isClosing = true;
        Broadcast(new ReleaseShard(setup.Attempt));
        if (AreAllGone)
            Context.Stop(Self);
        else
            Timers.StartSingleTimer(nameof(Close), PoisonPill.Instance, setup.Patience.Probe * 2);
    }

    private void Broadcast(IJobMessage message)
    {
        foreach (var shard in _shards)
            shard?.Tell(message);
    }

    /// <param name="CommandFor">Null leaves that shard out, and then nobody may send it a batch.</param>
    internal sealed record Run(
        Func<ShardId, Command?> CommandFor,
        int Milliseconds,
        TaskCompletionSource<RoundResult> Done
    ) : INoSerializationVerificationNeeded;

    /// <summary>Releases the shards, and stops once they have freed their memory.</summary>
    internal sealed record Close : INoSerializationVerificationNeeded;

    private sealed record Tick : INoSerializationVerificationNeeded;
}
