using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>Gives a shard edges of an <c>.aut</c> input whose sources it owns, each as three varints: source, label, target.</summary>
[MessagePackObject]
public sealed record LoadEdges([property: Key(0)] int Side, [property: Key(1)] ReadOnlyMemory<byte> Edges) : Command;

/// <summary>Expands the states before a level again, and stores each edge at the owner of its target.</summary>
/// <param name="MostStates">On any one shard.</param>
/// <param name="MostDegree">If given, an edge is stored with its place among its source's edges, and not with its label.</param>
[MessagePackObject]
public sealed record Link(
    [property: Key(0)] long Level,
    [property: Key(1)] long MostStates,
    [property: Key(2)] long? MostDegree
) : Command;

/// <summary>Sorts the edges that <see cref="Link"/> brought by their targets.</summary>
[MessagePackObject]
public sealed record SealLinks : Command;

/// <summary>Frees the edges and the solution, before exploration goes on.</summary>
[MessagePackObject]
public sealed record Forget : Command;
