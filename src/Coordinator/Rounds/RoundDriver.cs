using Akka.Actor;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>What a shard held when it last reported.</summary>
internal sealed record ShardLoad(ShardId Shard, long States, long Memory);

/// <summary>The <see cref="JobActor"/> of one epoch as awaitable calls, one at a time.</summary>
internal sealed class RoundDriver : IAsyncDisposable
{
    /// <summary>The time for a round that is not to pause.</summary>
    public const int NoPause = int.MaxValue;

    private readonly EpochSetup _setup;
    private readonly IActorRef _actor;
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile TaskCompletionSource<RoundResult>? _pending;
    private volatile Exception? _aborted;

    public RoundDriver(ActorSystem system, EpochSetup setup)
    {
        _setup = setup;
        Loads = [.. Sharding.All.Select(shard => new ShardLoad(shard, States: 0, Memory: 0))];
        _actor = system.ActorOf(JobActor.Props(setup, OnStopped));
    }

    public Placement Placement => _setup.Placement;

    public Sharding Sharding => _setup.Sharding;

    public InScratch Scratch => _setup.Scratch;

    public Deal Deal => _setup.Deal;

    public Teams Teams => _setup.Teams;

    /// <summary>By shard.</summary>
    public ShardLoad[] Loads { get; }

    public long Memory => Loads.Sum(load => load.Memory);

    /// <summary>What the job can still take on its fullest worker, as a multiple of its memory there.</summary>
    public double Headroom { get; private set; } = double.PositiveInfinity;

    public long WireBytes { get; private set; }

    public long WireBatches { get; private set; }

    /// <summary>The workers that have asked to be relieved of their shards.</summary>
    public HashSet<string> Leaving { get; } = [];

    /// <summary>
    /// Runs one round. The caller goes on on the job actor's thread, which saves a narrow round a hand-over.
    /// </summary>
    /// <exception cref="EpochFailedException">The round cannot be finished.</exception>
    public async Task<RoundResult> RunAsync(Func<ShardId, Command?> commandFor, int milliseconds)
    {
        var done = new TaskCompletionSource<RoundResult>();
        _pending = done;

        // Either this sees an abort, or the abort sees this round.
        Interlocked.MemoryBarrier();
        if (_aborted is { } aborted)
            throw aborted;

        _actor.Tell(new JobActor.Run(commandFor, milliseconds, done), ActorRefs.NoSender);
        var result = await done.Task;
        Record(result);
        return result;
    }

    public string WorkerOf(ShardId shard) => _setup.WorkerOf(Teams.TeamOf(shard));

    /// <summary>From now on, a round fails if a shard is held up in it. Any thread may call it.</summary>
    public void BreakOffLongRounds() =>
        _actor.Tell(new BreakOff(_setup.Attempt, BreakOff.EveryRound), ActorRefs.NoSender);

    /// <summary>Fails the round in progress, and every later one. Any thread may call it.</summary>
    public void Abort(Exception reason)
    {
        Interlocked.CompareExchange(ref _aborted, reason, null);
        ThreadPool.QueueUserWorkItem(_ => _pending?.TrySetException(_aborted));
    }

    public async ValueTask DisposeAsync()
    {
        _actor.Tell(new JobActor.Close(), ActorRefs.NoSender);
        await _stopped.Task;
    }

    private void Record(RoundResult result)
    {
        Headroom = result.Headroom;
        WireBytes += result.Tally.WireBytes;
        WireBatches += result.Tally.WireBatches;
        foreach (var report in result.Reports)
            Loads[report.Shard.Value] = new ShardLoad(report.Shard, report.States, report.Memory);
        foreach (var team in result.Leaving)
            Leaving.Add(_setup.WorkerOf(team));
    }

    private void OnStopped()
    {
        Abort(new EpochFailedException(FailureKind.Crash, "the job actor stopped"));
        _stopped.TrySetResult();
    }
}
