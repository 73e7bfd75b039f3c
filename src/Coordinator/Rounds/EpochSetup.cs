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
    Deal Deal,
    Patience Patience
)
{
    public Teams Teams => Deal.Teams;

    public string WorkerOf(TeamId team) => Deal.Workers[Teams.WorkerOf(team)].Id;
}
