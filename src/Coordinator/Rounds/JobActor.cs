using System.Diagnostics;
using Akka.Actor;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>
/// The coordinator's side of the round protocol, for one epoch of one job. It starts the shards, runs one round at a
/// time, and fails that round as soon as a shard is lost or a message is missing.
/// </summary>
internal sealed class JobActor(JobActor.Setup setup) : UntypedActor, IWithTimers
{
    private readonly IActorRef?[] _shards = new IActorRef[setup.Shards];
    private readonly string[] _paths = new string[setup.Shards];
    private readonly StallDetector _stalls = new(setup.Shards, setup.Patience);
    private readonly long _created = Stopwatch.GetTimestamp();
    private int _missing = setup.Shards;
    private EpochFailedException? _failure;
    private Run? _run;
    private RoundResult? _result;
    private long _round;
    private int _awaited;
    private bool _closing;

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(Setup setup) =>
        Akka.Actor.Props.Create(() => new JobActor(setup)).WithDispatcher(KernelExecutor.Dispatcher);

    protected override void PreStart()
    {
        AskForShards();
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), setup.Patience.Probe);
    }

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void PostStop() => setup.Stopped();

    protected override void OnReceive(object message)
    {
        if (message is IJobMessage stamped && stamped.Attempt != setup.Attempt)
            return;
        switch (message)
        {
            case Run run:
                _run = run;
                Begin();
                break;
            case RoundDone done
                when done.Round == _round && _result is { } result && result.Reports[done.Shard] is null:
                result.Reports[done.Shard] = done;
                result.Tally.Add(done.Tally);
                if (--_awaited == 0)
                    End()?.TrySetResult(result);
                break;
            case ShardStarted started when _shards[started.Shard] is null && !_closing:
                Started(started);
                break;
            case ShardFailed failed
                when failed.Kind != FailureKind.Limit || failed.Round == _round || failed.Round == 0:
                Fail(failed.Kind, failed.Reason, keepsShards: failed.Kind == FailureKind.Limit && failed.Round > 0);
                break;
            case Terminated lost:
                var shard = Array.IndexOf(_shards, lost.ActorRef);
                _shards[shard] = null;
                Fail(
                    FailureKind.Crash,
                    $"shard {shard} on {Roles.EndpointOf(setup.Placement.WorkerOf(shard))} is gone"
                );
                if (_closing && _shards.All(s => s is null))
                    Context.Stop(Self);
                break;
            case ProbeReply reply when _result is not null && _stalls.IsStalled(reply):
                Fail(FailureKind.Crash, "a message between shards was lost");
                break;
            case Tick:
                OnTick();
                break;
            case Close:
                _closing = true;
                Broadcast(new ReleaseShard(setup.Attempt));
                if (_shards.All(s => s is null))
                    Context.Stop(Self);
                else
                    Timers.StartSingleTimer(nameof(Close), PoisonPill.Instance, setup.Patience.Probe * 2);
                break;
        }
    }

    private void AskForShards()
    {
        for (var shard = 0; shard < setup.Shards; shard++)
        {
            if (_shards[shard] is null)
                setup.Placement.Region.Tell(
                    new StartShard(setup.Attempt, shard, setup.Shards, setup.Placement.WorkerOf(shard), setup.MaxMemory)
                );
        }
    }

    private void Started(ShardStarted started)
    {
        _paths[started.Shard] = started.Path;
        _shards[started.Shard] = Context.Watch(
            ((ExtendedActorSystem)Context.System).Provider.ResolveActorRef(started.Path)
        );
        if (--_missing > 0)
            return;
        for (var shard = 0; shard < setup.Shards; shard++)
            _shards[shard]
                ?.Tell(
                    new MeetPeers(setup.Attempt, _paths, shard < setup.Placement.Workers.Count ? setup.Program : null)
                );
        Begin();
    }

    private void Begin()
    {
        if (_failure is not null)
            End()?.TrySetException(_failure);
        if (_run is not { } run || _missing > 0)
            return;
        _round++;
        _result = new RoundResult(new Tally(), new RoundDone[setup.Shards]);
        _awaited = 0;
        for (var shard = 0; shard < setup.Shards; shard++)
        {
            if (run.CommandFor(shard) is not { } command)
                continue;
            _awaited++;
            _shards[shard]!.Tell(new BeginRound(setup.Attempt, _round, command, run.Milliseconds));
        }
        _stalls.Reset();
    }

    private TaskCompletionSource<RoundResult>? End()
    {
        var done = _run?.Done;
        (_run, _result) = (null, null);
        return done;
    }

    private void Fail(FailureKind kind, string reason, bool keepsShards = false)
    {
        var failure = new EpochFailedException(kind, reason, _round);
        if (!keepsShards)
            _failure ??= failure;
        End()?.TrySetException(_failure ?? failure);
    }

    private void OnTick()
    {
        if (_failure is not null || _closing)
            return;
        if (_missing > 0 && Stopwatch.GetElapsedTime(_created) > setup.Patience.Start)
            Fail(FailureKind.Crash, "the workers did not start the shards in time");
        else if (_missing > 0)
            AskForShards();
        else if (_result is not null && _stalls.IsSilent)
            Fail(FailureKind.Crash, "a shard has stopped answering");
        else if (_result is not null)
            Broadcast(new Probe(setup.Attempt, _stalls.NextProbe()));
    }

    private void Broadcast(IJobMessage message)
    {
        foreach (var shard in _shards)
            shard?.Tell(message);
    }

    /// <param name="Stopped">Called when the actor has stopped, for whatever reason.</param>
    internal sealed record Setup(
        Attempt Attempt,
        int Shards,
        byte[] Program,
        long? MaxMemory,
        Placement Placement,
        Patience Patience,
        Action Stopped
    );

    /// <param name="CommandFor">Null leaves that shard out, and then nobody may send it a batch.</param>
    internal sealed record Run(Func<int, Command?> CommandFor, int Milliseconds, TaskCompletionSource<RoundResult> Done)
        : INoSerializationVerificationNeeded;

    /// <summary>Releases the shards, and stops once they have freed their memory.</summary>
    internal sealed record Close : INoSerializationVerificationNeeded;

    private sealed record Tick : INoSerializationVerificationNeeded;
}
