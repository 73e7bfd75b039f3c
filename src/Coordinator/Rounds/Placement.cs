using Akka.Actor;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>Where the shards of one epoch may run.</summary>
/// <param name="Region">Delivers a <see cref="StartTeam"/> to the worker that it names.</param>
/// <param name="Cores">By worker.</param>
internal sealed record Placement(IActorRef Region, IReadOnlyList<string> Workers, int[] Cores, bool IsLocal)
{
    /// <summary>Whether the shards share the program with the coordinator, and so need no copy of it.</summary>
    public bool HasProgram { get; init; }

    public static Placement Local(IActorRef region) =>
        new(region, ["local"], [Environment.ProcessorCount], IsLocal: true);
}
