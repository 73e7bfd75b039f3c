using System.Text.Json;
using Akka.Actor;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Hosting;

/// <summary>
/// The cluster singleton. It holds nothing but a <see cref="Scheduler"/>: the queue itself is in the store.
/// </summary>
internal sealed class JobManager(Func<Scheduler> start) : UntypedActor
{
    private readonly Scheduler _scheduler = start();

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Nudge:
                _scheduler.Wake();
                break;
            case AskProgress:
                var json = JsonSerializer.Serialize(
                    _scheduler.Progress,
                    StoredJson.Contract.DictionaryStringJobProgress
                );

                // It must fit in one message. Without it, the jobs show as their last checkpoints have them.
                Sender.Tell(new ProgressReport(json.Length <= Fragments.MostBytes ? json : "{}"));
                break;
        }
    }

    protected override void PostStop() => _scheduler.Abort();
}
