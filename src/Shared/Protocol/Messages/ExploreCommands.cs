using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>The owners add these states as level 0.</summary>
[MessagePackObject]
public sealed record Seed([property: Key(0)] ulong[][] States) : Command;

/// <summary>Expands what is left of a level. The owners add the new successors to the next.</summary>
[MessagePackObject]
public sealed record Expand([property: Key(0)] long Level) : Command;

/// <summary>Copies a narrow level to shard 0, for <see cref="RunAhead"/>.</summary>
[MessagePackObject]
public sealed record Gather([property: Key(0)] long Level) : Command;

/// <summary>
/// Shard 0 explores on from the gathered level by itself, and hands each level to the owners. It stops after the first
/// level that passes one of the bounds, and replies with the number of levels that it expanded.
/// <see cref="Tally.Count"/> is the size of the level that it left unexpanded.
/// </summary>
[MessagePackObject]
public sealed record RunAhead(
    [property: Key(0)] long Level,
    [property: Key(1)] long MostLevels,
    [property: Key(2)] long MostStates,
    [property: Key(3)] int MostWidth
) : Command;

/// <summary>Replies with the least state of a level that evaluates a run-time error, as a <see cref="Found"/>.</summary>
[MessagePackObject]
public sealed record FindFault([property: Key(0)] long Level) : Command;

/// <summary>Replies with the least state of a level that has a step to the target, as a <see cref="Found"/>.</summary>
[MessagePackObject]
public sealed record FindPredecessor([property: Key(0)] long Level, [property: Key(1)] ulong[] Target) : Command;

/// <summary>
/// Each shard sends about so many more edges to the owners of their targets, and replies with the
/// <see cref="NumberedEdge"/>s that it was sent in the round before. <see cref="Tally.Count"/> counts the edges sent.
/// </summary>
/// <param name="FirstNumbers">The number of each shard's first state.</param>
[MessagePackObject]
public sealed record Export([property: Key(0)] long[] FirstNumbers, [property: Key(1)] int Edges) : Command;

/// <summary>Has each shard report its size. For a small graph it can reply with the words of all its states, in log order.</summary>
[MessagePackObject]
public sealed record ListStates([property: Key(0)] bool WithWords) : Command;
