using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Rounds;

namespace GlobalVars.Coordinator.Hosting;

/// <summary>A coordinator in a cluster. The oldest one runs the job manager, and every one serves the API.</summary>
internal sealed class CoordinatorRole(ServiceSetup setup) : JobService(setup), INodeRole
{
    private const string ManagerName = "jobs";
    private const string Unreachable = "unreachable";

    // A few for each core, and enough to spread over workers that join later.
    private const int ShardsPerCore = 2;
    private const int FewestDefaultShards = 6;

    private static readonly TimeSpan ObserveEvery = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan ShowLostFor = TimeSpan.FromMinutes(15);

    private volatile Life? _life;

    // The ids of the workers that have asked for no more shards.
    private ImmutableHashSet<string> _retired = [];
    private ImmutableDictionary<string, Sighting> _lastSightings = ImmutableDictionary<string, Sighting>.Empty;

    public override ActorSystem System => _life!.Cluster.System;

    public override bool IsUp => ClusterIfUp is not null;

    public override int DefaultShards =>
        Math.Max(FewestDefaultShards, ShardsPerCore * UsableWorkers().Sum(worker => worker.Cores()));

    /// <summary>A node that has gone is shown as lost for a while, unless it left in good order or is back.</summary>
    public override IEnumerable<MemberView> Members => Observe();

    private Cluster? ClusterIfUp =>
        _life?.Cluster is { IsTerminated: false, SelfMember.Status: MemberStatus.Up } cluster ? cluster : null;

    public void Start(ActorSystem system)
    {
        var managerProps = ClusterSingletonManager.Props(
            ManagerProps,
            PoisonPill.Instance,
            ClusterSingletonManagerSettings.Create(system)
        );
        var managerPath = system.ActorOf(managerProps, ManagerName).Path.ToStringWithoutAddress();
        Manager = system.ActorOf(
            ClusterSingletonProxy.Props(managerPath, ClusterSingletonProxySettings.Create(system))
        );

        var region = ClusterSharding.Get(system).StartProxy(ShardRouting.Region, Roles.Worker, new ShardRouting());
        _life = new Life(Cluster.Get(system), region);

        var log = new MemberLog(Logger, Cluster.Get(system).SelfMember.Endpoint());

        // A node must be seen while it is unreachable, whether or not anybody asks just then.
        system.Scheduler.Advanced.ScheduleRepeatedly(TimeSpan.Zero, ObserveEvery, () => LogMembers(log));
    }

    public override Placement? Place()
    {
        var workers = UsableWorkers().ToList();
        var offers = workers.ConvertAll(worker => new WorkerOffer(
            worker.WorkerId(),
            Math.Max(1, worker.Cores()),
            worker.MaxMemory() ?? long.MaxValue
        ));
        var checkpoints = Checkpoints ?? workers.Select(Roles.Checkpoints).FirstOrDefault(place => place is not null);
        return workers.Count > 0
            ? new Placement(_life!.Region, offers, IsLocal: false) { Checkpoints = checkpoints }
            : null;
    }

    public override void Retire(IEnumerable<string> workers) =>
        ImmutableInterlocked.Update(ref _retired, retired => retired.Union(workers));

    private IEnumerable<Member> UsableWorkers()
    {
        if (ClusterIfUp is not { } cluster)
            return [];

        var state = cluster.State;
        return state.Members.Where(member =>
            member.IsWorkerThatIsUp()
            && member.Protocol() == cluster.SelfMember.Protocol()
            && !state.Unreachable.Contains(member)
            && !_retired.Contains(member.WorkerId())
        );
    }

    private void LogMembers(MemberLog log)
    {
        var members = Observe();
        if (IsUp)
            log.Record(members);
    }

    private List<MemberView> Observe()
    {
        var now = DateTime.UtcNow;
        var state = ClusterIfUp?.State;
        List<MemberView> present = state is null ? [] : [.. state.Members.Select(member => ViewOf(member, state))];

        var sightings = _lastSightings.SetItems(
            present.Select(view => KeyValuePair.Create(view.Address, new Sighting(view, now)))
        );
        _lastSightings = sightings;

        var lost = sightings
            .Values.Where(last => last.ShowsLossAt(now))
            .Select(last => last.View with { Status = "lost" });
        return [.. present.Concat(lost).OrderBy(view => view.Role).ThenBy(view => view.Address)];
    }

    private MemberView ViewOf(Member member, ClusterEvent.CurrentClusterState state)
    {
        var role = member.HasRole(Roles.Worker) ? Roles.Worker : Roles.Coordinator;
        return new MemberView(member.Endpoint(), role, StatusOf(member, state), member.Cores())
        {
            MaxMemory = member.MaxMemory(),
        };
    }

    private string StatusOf(Member member, ClusterEvent.CurrentClusterState state)
    {
        if (member.Status is MemberStatus.Leaving or MemberStatus.Exiting || _retired.Contains(member.WorkerId()))
            return "leaving";

        return state.Unreachable.Contains(member) ? Unreachable : member.Status.Word();
    }

    private sealed record Life(Cluster Cluster, IActorRef Region);

    private sealed record Sighting(MemberView View, DateTime Time)
    {
        public bool ShowsLossAt(DateTime now) =>
            Time < now && now - Time < ShowLostFor && View.Status is Unreachable or "down";
    }
}
