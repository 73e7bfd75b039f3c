using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;

namespace GlobalVars.Worker.Hosting;

/// <summary>Hosts the entities of teams on a cluster node.</summary>
internal sealed class WorkerRole(WorkerResources resources) : INodeRole
{
    // Long enough for a checkpoint to be written. The process manager's own grace period is the real bound.
    private static readonly TimeSpan DrainTime = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan DrainPoll = TimeSpan.FromMilliseconds(50);

    private Cluster? _cluster;

    public void Start(ActorSystem system)
    {
        _cluster = Cluster.Get(system);
        ClusterSharding
            .Get(system)
            .Start(
                ShardRouting.Region,
                TeamEntity.Props(resources),
                ClusterShardingSettings.Create(system),
                new ShardRouting(),
                new OnNamedWorker(_cluster),
                PoisonPill.Instance
            );
    }

    /// <summary>The shards tell their jobs, which take a checkpoint and move on without this worker.</summary>
    public async Task DrainAsync()
    {
        var deadline = DateTime.UtcNow + DrainTime;
        while (resources.HasShards && _cluster is { IsTerminated: false } && DateTime.UtcNow < deadline)
            await Task.Delay(DrainPoll);
    }

    /// <summary>What Akka calls a shard is here the id of a worker, and goes to that worker for good.</summary>
    private sealed class OnNamedWorker(Cluster cluster) : IShardAllocationStrategy
    {
        public Task<IActorRef> AllocateShard(
            IActorRef requester,
            string shardId,
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations
        )
        {
            // A request for a worker that has left is stale: anywhere will do, since its job actor has stopped.
            var worker = cluster.State.Members.FirstOrDefault(member => member.WorkerId() == shardId);
            var region = currentShardAllocations.Keys.FirstOrDefault(region =>
                worker is null || AddressOf(region) == worker.Address
            );
            return region is not null
                ? Task.FromResult(region)
                : Task.FromException<IActorRef>(
                    new InvalidOperationException($"The worker {shardId} has not registered yet.")
                );
        }

        public Task<IImmutableSet<string>> Rebalance(
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations,
            IImmutableSet<string> rebalanceInProgress
        ) => Task.FromResult<IImmutableSet<string>>(ImmutableHashSet<string>.Empty);

        private Address AddressOf(IActorRef region) =>
            region.Path.Address.HasLocalScope ? cluster.SelfAddress : region.Path.Address;
    }
}
