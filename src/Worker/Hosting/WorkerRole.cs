using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using GlobalVars.Protocol.Hosting;

namespace GlobalVars.Worker.Hosting;

/// <summary>Hosts shard entities on a cluster node.</summary>
internal sealed class WorkerRole(WorkerResources resources) : INodeRole
{
    /// <summary>Long enough for a checkpoint to be written; the process manager's own grace period is the real bound.</summary>
    private static readonly TimeSpan DrainTime = TimeSpan.FromMinutes(5);

    private Cluster? _cluster;

    public void Start(ActorSystem system)
    {
        _cluster = Cluster.Get(system);
        ClusterSharding
            .Get(system)
            .Start(
                ShardRouting.Region,
                ShardEntity.Props(resources),
                ClusterShardingSettings.Create(system),
                new ShardRouting(),
                new NamedWorker(_cluster),
                PoisonPill.Instance
            );
    }

    /// <summary>The shards tell their jobs, which take a checkpoint and move on without this worker.</summary>
    public async Task DrainAsync()
    {
        resources.IsLeaving = true;
        for (
            var until = DateTime.UtcNow + DrainTime;
            resources.HasShards && _cluster is { IsTerminated: false } && DateTime.UtcNow < until;

        )
            await Task.Delay(50);
    }

    private sealed class NamedWorker(Cluster cluster) : IShardAllocationStrategy
    {
        public Task<IActorRef> AllocateShard(
            IActorRef requester,
            string shardId,
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations
        )
        {
            // Requests for a worker that has left are stale: anywhere will do, since their job actor has stopped.
            var worker = cluster.State.Members.FirstOrDefault(m => m.WorkerId() == shardId);
            var region = currentShardAllocations.Keys.FirstOrDefault(r =>
                worker is null
                || (r.Path.Address.HasLocalScope ? cluster.SelfAddress : r.Path.Address) == worker.Address
            );
            return region is null
                ? Task.FromException<IActorRef>(
                    new InvalidOperationException($"The worker {shardId} has not registered yet.")
                )
                : Task.FromResult(region);
        }

        public Task<IImmutableSet<string>> Rebalance(
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations,
            IImmutableSet<string> rebalanceInProgress
        ) => Task.FromResult<IImmutableSet<string>>(ImmutableHashSet<string>.Empty);
    }
}
