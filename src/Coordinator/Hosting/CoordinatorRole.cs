using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Hosting;

/// <summary>A coordinator in a cluster. The oldest one runs the job manager, and every one serves the API.</summary>
internal sealed class CoordinatorRole(JobArchive archive, int mostJobs, ILogger logger)
    : JobService(archive, mostJobs, logger),
        INodeRole
{
    private const string ManagerName = "jobs";

    private volatile Life? _life;
    private ImmutableHashSet<string> _retired = [];
    private ImmutableDictionary<string, (MemberView View, DateTime Seen)> _known = ImmutableDictionary<
        string,
        (MemberView, DateTime)
    >.Empty;

    public override ActorSystem System => _life!.Cluster.System;

    public override bool IsUp => _life is { Cluster: { IsTerminated: false, SelfMember.Status: MemberStatus.Up } };

    /// <summary>A few for each core, and enough to spread over workers that join later.</summary>
    public override int DefaultShards => Math.Max(6, 2 * Workers.Sum(w => w.Cores()));

    /// <summary>A node that has gone is shown as lost for a while, unless it left in good order or is back.</summary>
    public override IEnumerable<MemberView> Members => Observe();

    private IEnumerable<Member> Workers =>
        IsUp && _life!.Cluster.State is var state
            ? state.Members.Where(m =>
                m.HasRole(Roles.Worker)
                && m.Status == MemberStatus.Up
                && m.Protocol() == _life.Cluster.SelfMember.Protocol()
                && !state.Unreachable.Contains(m)
                && !_retired.Contains(m.WorkerId())
            )
            : [];

    public void Start(ActorSystem system)
    {
        var singleton = system.ActorOf(
            ClusterSingletonManager.Props(
                ManagerProps,
                PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system)
            ),
            ManagerName
        );
        Manager = system.ActorOf(
            ClusterSingletonProxy.Props(
                singleton.Path.ToStringWithoutAddress(),
                ClusterSingletonProxySettings.Create(system)
            )
        );
        _life = new Life(
            Cluster.Get(system),
            ClusterSharding.Get(system).StartProxy(ShardRouting.Region, Roles.Worker, new ShardRouting())
        );
        system.Scheduler.Advanced.ScheduleRepeatedly(TimeSpan.Zero, TimeSpan.FromMilliseconds(250), () => Observe());
    }

    public override Placement? Place() =>
        Workers.Select(w => w.WorkerId()).ToList() is { Count: > 0 } workers
            ? new Placement(_life!.Region, workers, IsLocal: false)
            : null;

    public override void Retire(IEnumerable<string> workers) =>
        ImmutableInterlocked.Update(ref _retired, retired => retired.Union(workers));

    private List<MemberView> Observe()
    {
        var (state, now) = (IsUp ? _life!.Cluster.State : null, DateTime.UtcNow);
        var present = (state?.Members ?? [])
            .Select(m => new MemberView(
                m.Endpoint(),
                m.HasRole(Roles.Worker) ? Roles.Worker : Roles.Coordinator,
                m.Status is MemberStatus.Leaving or MemberStatus.Exiting || _retired.Contains(m.WorkerId()) ? "leaving"
                    : state!.Unreachable.Contains(m) ? "unreachable"
                    : m.Status.Word(),
                m.Cores()
            ))
            .ToList();
        var known = _known = _known.SetItems(present.Select(m => KeyValuePair.Create(m.Address, (m, now))));
        var lost = known.Values.Where(k =>
            k.Seen < now && now - k.Seen < TimeSpan.FromMinutes(15) && k.View.Status is "unreachable" or "down"
        );
        return
        [
            .. present
                .Concat(lost.Select(k => k.View with { Status = "lost" }))
                .OrderBy(m => m.Role)
                .ThenBy(m => m.Address),
        ];
    }

    private sealed record Life(Cluster Cluster, IActorRef Region);
}
