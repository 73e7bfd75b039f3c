using Akka.Actor;
using GlobalVars.Clustering.Actors;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Hosting;

/// <summary>
/// Stands in for a cluster's shard region in one process: it makes a team's entity when one is first asked for.
/// </summary>
internal sealed class LocalRegion(Props entity) : UntypedActor
{
    public static Props Props(WorkerResources resources) =>
        Akka.Actor.Props.Create<LocalRegion>(TeamEntity.Props(resources));

    protected override void OnReceive(object message)
    {
        if (message is not StartTeam start)
            return;

        var name = ShardRouting.EntityOf(start);
        var child = Context.Child(name);
        if (child.IsNobody())
            child = Context.ActorOf(entity, name);

        child.Forward(start);
    }
}
