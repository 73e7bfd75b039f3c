using Akka.Cluster.Sharding;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Clustering.Actors;

/// <summary>
/// An entity is one team of one epoch of a job, and Akka's own "shard" is all the entities of one worker. So the job
/// decides where its shards run and when they move, and Akka never moves one.
/// </summary>
internal sealed class ShardRouting : IMessageExtractor
{
    public const string Region = "shards";

    public static string EntityOf(StartTeam start) => $"{start.Attempt.Job}-{start.Attempt.Epoch}-{start.Team}";

    public string? EntityId(object message) => message is StartTeam start ? $"{start.Worker}~{EntityOf(start)}" : null;

    public object? EntityMessage(object message) => message;

    public string? ShardId(object message) => (message as StartTeam)?.Worker;

    public string ShardId(string entityId, object? messageHint = null) => entityId.Split('~')[0];
}
