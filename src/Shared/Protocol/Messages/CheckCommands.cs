using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>
/// Evaluates the nodes that depend on a state alone, with the states from <paramref name="Level"/> on counting as
/// unexplored. <see cref="Tally.Faults"/> is above zero if an atom is a run-time error in some state.
/// </summary>
[MessagePackObject]
public sealed record Observe(
    [property: Key(0)] long Level,
    [property: Key(1)] int[] Nodes,
    [property: Key(2)] bool HasFaultyStates
) : Command;

/// <summary>
/// One instruction of a solve plan. <see cref="Tally.Count"/> is above zero if an iteration changed something, or if
/// a propagation has news for other states and must go on with <see cref="Spread"/>.
/// </summary>
/// <param name="Optimistic">Whether what is unknown counts as true. The two solutions are kept apart.</param>
[MessagePackObject]
public sealed record Solve(
    [property: Key(0)] int Operation,
    [property: Key(1)] int[] Nodes,
    [property: Key(2)] bool Greatest,
    [property: Key(3)] bool Optimistic
) : Command;

[MessagePackObject]
public sealed record Spread : Command;

/// <summary>The owner of the state replies with a Boolean for each node.</summary>
[MessagePackObject]
public sealed record ReadValues(
    [property: Key(0)] ulong[] State,
    [property: Key(1)] int[] Nodes,
    [property: Key(2)] bool Optimistic
) : Command;

/// <summary>Starts a breadth-first search for evidence.</summary>
/// <param name="IsExact">Nothing was unknown, so the one solution stands for both.</param>
[MessagePackObject]
public sealed record StartSearch(
    [property: Key(0)] int Goal,
    [property: Key(1)] ulong[] State,
    [property: Key(2)] int Node,
    [property: Key(3)] bool IsExact
) : Command;

/// <summary>
/// Searches one level. A shard replies with its least goal, as a <see cref="Found"/> whose label is the node at which
/// the search entered that state. <see cref="Tally.Count"/> counts the steps to the next level, and
/// <see cref="Tally.Faults"/> the places where a goal may yet turn up once more is explored.
/// </summary>
[MessagePackObject]
public sealed record SearchLevel : Command;

/// <summary>Replies with the least step from a level of the search into a state at a node.</summary>
[MessagePackObject]
public sealed record SearchBack(
    [property: Key(0)] long Level,
    [property: Key(1)] ulong[] State,
    [property: Key(2)] int Node
) : Command;
