using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Protocol.Commands;

/// <summary>A shard replies with its <see cref="SpareMemory"/>.</summary>
internal sealed record ReportSpareMemory : Command;

/// <summary>What the shard could still take before it meets a limit.</summary>
internal sealed record SpareMemory(long Bytes) : Reply;

/// <summary>
/// For the first shard: runs a command on its <i>replica</i>, which is a second graph, of a job with only that shard.
/// It is empty until <see cref="ExploreAlone"/>.
/// </summary>
internal sealed record OnReplica(Command Inner) : Command;

internal sealed record DropReplica : Command;

/// <summary>Fills an empty graph that has no other shards, until it has the states of this level.</summary>
internal sealed record ExploreAlone(ulong[][] Seeds, long Level) : Command;

/// <summary>
/// For a graph that has no other shards: a whole search for evidence, with its path as the trail. While searches end at
/// anchors, each is followed by one from there. The shard replies with <see cref="HopsFound"/>.
/// </summary>
internal sealed record SearchAlone(StartSearch First, int MostHops) : Command;

/// <param name="IsDeadEnd">Whether the search after these found nothing.</param>
/// <param name="Start">The first state of the trail. Null if there are no hops.</param>
internal sealed record HopsFound(FoundHop[] Hops, bool IsDeadEnd, ulong[]? Start) : Reply;

/// <summary>What one search found.</summary>
/// <param name="Steps">Its part of the trail.</param>
/// <param name="IsInDoubt">Whether the unexplored part of the graph may hold a shorter path.</param>
internal readonly record struct FoundHop(long Steps, EquationId End, bool IsInDoubt);

/// <summary>The shard replies with a <see cref="TrailPortion"/> that starts at this step.</summary>
internal sealed record ReadTrail(long First) : Command;

/// <param name="Targets">Back to back.</param>
internal sealed record TrailPortion(LabelId[] Labels, ulong[] Targets) : Reply;
