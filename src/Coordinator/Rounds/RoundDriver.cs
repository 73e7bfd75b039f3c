using Akka.Actor;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>The <see cref="JobActor"/> of one epoch as awaitable calls, one at a time.</summary>
internal sealed class RoundDriver : IAsyncDisposable
{
    private readonly IActorRef _actor;
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile TaskCompletionSource<RoundResult>? _pending;
    private volatile Exception? _aborted;

    public RoundDriver(
        ActorSystem system,
        Attempt attempt,
        int shards,
        byte[] program,
        long? maxMemory,
        Placement placement,
        Patience patience
    )
    {
        (Placement, Loads) = (placement, new (long, long)[shards]);
        _actor = system.ActorOf(
            JobActor.Props(new JobActor.Setup(attempt, shards, program, maxMemory, placement, patience, OnStopped))
        );
    }

    public Placement Placement { get; }

    /// <summary>What each shard held when it last reported.</summary>
    public (long States, long Memory)[] Loads { get; }

    public int Shards => Loads.Length;

    public long WireBytes { get; private set; }

    /// <summary>The workers that have asked to be relieved of their shards.</summary>
    public HashSet<string> Leaving { get; } = [];

    /// <summary>Runs one round. The caller goes on on the job actor's thread, which saves a narrow round a hand-over.</summary>
    /// <exception cref="EpochFailedException">The round cannot be finished.</exception>
    public async Task<RoundResult> RunAsync(Func<int, Command?> commandFor, int milliseconds)
    {
        var done = _pending = new TaskCompletionSource<RoundResult>();
        Interlocked.MemoryBarrier();
        if (_aborted is { } aborted)
            throw aborted;
        _actor.Tell(new JobActor.Run(commandFor, milliseconds, done), ActorRefs.NoSender);
        var result = await done.Task;
        WireBytes += result.Tally.WireBytes;
        foreach (var report in result.Reports)
        {
            if (report is not null)
                Loads[report.Shard] = (report.States, report.Memory);
            if (report is { WorkerIsLeaving: true })
                Leaving.Add(Placement.WorkerOf(report.Shard));
        }
        return result;
    }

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

    private void OnStopped()
    {
        Abort(new EpochFailedException(FailureKind.Crash, "the job actor stopped"));
        _stopped.TrySetResult();
    }
}
