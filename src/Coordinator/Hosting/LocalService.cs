using Akka.Actor;
using GlobalVars.Coordinator.Rounds;

namespace GlobalVars.Coordinator.Hosting;

/// <summary>A job manager with its shards in the same process, for <c>gvc serve</c>.</summary>
internal sealed class LocalService : JobService
{
    private readonly Placement _placement;
    private readonly long _budget;

    /// <param name="budget">What its shards may hold.</param>
    public LocalService(ActorSystem system, IActorRef region, long budget, ServiceSetup setup)
        : base(setup)
    {
        System = system;
        _budget = budget;
        _placement = Placement.Local(region) with { Checkpoints = Checkpoints };
        Manager = system.ActorOf(ManagerProps);
    }

    public override ActorSystem System { get; }

    public override bool IsUp => true;

    public override int DefaultShards => Environment.ProcessorCount;

    public override IEnumerable<MemberView> Members =>
        [
            new(_placement.Workers[0].Id, Role: "local", Status: "up", Environment.ProcessorCount)
            {
                MaxMemory = _budget,
            },
        ];

    public override Placement Place() => _placement;
}
