using Akka.Actor;

namespace GlobalVars.Clustering.Nodes;

/// <summary>What a coordinator or a worker runs on a node.</summary>
internal interface INodeRole
{
    /// <summary>Called for each life of the node, once it is a member.</summary>
    void Start(ActorSystem system);

    /// <summary>Hands the node's work over, before it leaves in good order.</summary>
    Task DrainAsync();
}
