using Akka.Actor;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Hosting;

/// <summary>
/// Breaks off a team's work from outside. A team that is held up in one state reads no messages, so its brake has an
/// actor of its own, on another thread.
/// </summary>
#pragma warning disable CA1001 // A source without a timer or a wait handle holds nothing to dispose of.
internal sealed class Brake
#pragma warning restore CA1001
{
    private readonly Lock _gate = new();
    private CancellationTokenSource _source = new();
    private long _round;
    private long _lastRoundToBreakOff = -1;

    /// <summary>
    /// Is cancelled if this round is to be broken off. The rounds that are asked about never go down.
    /// </summary>
    public CancellationToken For(long round)
    {
        lock (_gate)
        {
            _round = round;
            if (round <= _lastRoundToBreakOff)
                _source.Cancel();
            else if (_source.IsCancellationRequested)
                _source = new CancellationTokenSource();

            return _source.Token;
        }
    }

    public void Pull(long lastRound)
    {
        lock (_gate)
        {
            _lastRoundToBreakOff = Math.Max(_lastRoundToBreakOff, lastRound);
            if (_round <= _lastRoundToBreakOff)
                _source.Cancel();
        }
    }

    /// <summary>An actor that pulls it when the job says so, or is gone.</summary>
    public Props ListenerFor(IActorRef job) => Props.Create<Listener>(this, job);

    private sealed class Listener(Brake brake, IActorRef job) : UntypedActor
    {
        protected override void PreStart() => Context.Watch(job);

        protected override void OnReceive(object message)
        {
            if (message is BreakOff or Terminated)
                brake.Pull((message as BreakOff)?.LastRound ?? BreakOff.EveryRound);
        }
    }
}
