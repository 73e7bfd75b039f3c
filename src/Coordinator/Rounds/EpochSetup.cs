using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>What the shards of one epoch are started from.</summary>
/// <param name="Program">Null if the shards have it already.</param>
/// <param name="MaxMemory">For the job's shards on any one worker.</param>
internal sealed record EpochSetup(
    Attempt Attempt,
    Sharding Sharding,
    byte[]? Program,
    long? MaxMemory,
    InScratch Scratch,
    Placement Placement,
    Patience Patience
)
{
    public Teams Teams { get; } = new(Sharding.Count, Placement.Cores);

    public string WorkerOf(TeamId team) => Placement.Workers[Teams.WorkerOf(team)];
}
