using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Protocol.Commands;

/// <summary>The owners add these states as level 0.</summary>
internal sealed record Seed(ulong[][] States) : Command;

/// <summary>Expands what is left of a level. The owners add the new successors to the next.</summary>
internal sealed record Expand(long Level) : Command;

/// <summary>Copies a narrow level to the first shard, for <see cref="RunAhead"/>.</summary>
/// <param name="States">About how many the run will see.</param>
internal sealed record Gather(long Level, long States) : Command;

/// <summary>Then tells the first shard the states of the level before that one, which it need not go back to.</summary>
internal sealed record GatherBehind(long Level) : Command;

/// <summary>
/// The first shard explores on from the gathered level by itself, and hands each level to the owners. It stops at the
/// first level that passes one of the bounds, and replies with <see cref="RanAhead"/>.
/// </summary>
internal sealed record RunAhead(long Level, long MostLevels, long MostStates, long MostWidth) : Command;

internal sealed record RanAhead(long ExpandedLevels) : Reply;

/// <summary>A shard replies with its least <see cref="FaultyState"/> in a level, if it has one.</summary>
internal sealed record FindFault(long Level) : Command;

/// <summary>A state that evaluates a run-time error.</summary>
internal sealed record FaultyState(ulong[] State) : Reply, IComparable<FaultyState>
{
    public int CompareTo(FaultyState? other) => StateOrder.Compare(State, other!.State);
}

/// <summary>A shard replies with the target's least <see cref="Predecessor"/> in a level, if it has one.</summary>
internal sealed record FindPredecessor(long Level, ulong[] Target) : Command;

/// <param name="Label">The least with which the state steps to the target.</param>
internal sealed record Predecessor(ulong[] State, LabelId Label) : Reply, IComparable<Predecessor>
{
    public int CompareTo(Predecessor? other) => StateOrder.Compare(State, other!.State);
}
