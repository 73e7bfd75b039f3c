using Akka.Actor;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Clustering.Actors;

internal static class Delivery
{
    /// <summary>Sends a message of any length. The receiver must put <see cref="Fragments"/> together.</summary>
    public static void Deliver(this IActorRef to, IJobMessage message)
    {
        if (to.Path.Address.HasLocalScope)
        {
            to.Tell(message, ActorRefs.NoSender);
            return;
        }

        foreach (var piece in Fragments.Of(message))
            to.Tell(piece, ActorRefs.NoSender);
    }
}
