using Akka.Actor;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>Where the shards of one epoch run. They are dealt out to the workers in turn.</summary>
/// <param name="Region">Delivers a <see cref="StartShard"/> to the worker that it names.</param>
internal sealed record Placement(IActorRef Region, IReadOnlyList<string> Workers, bool IsLocal)
{
    /// <summary>Whether the shards share the program with the coordinator, and so need no copy of it.</summary>
    public bool HasProgram { get; init; }

    public static Placement Local(IActorRef region) => new(region, ["local"], IsLocal: true);

    public string WorkerOf(ShardId shard) => Workers[shard.Value % Workers.Count];

    public bool IsFirstOnItsWorker(ShardId shard) => shard.Value < Workers.Count;
}
