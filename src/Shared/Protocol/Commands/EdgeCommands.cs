namespace GlobalVars.Protocol.Commands;

/// <summary>Gives a shard edges of an <c>.aut</c> input whose sources it owns.</summary>
/// <param name="Edges">Each as three varints: source, label and target.</param>
internal sealed record LoadEdges(int Side, ReadOnlyMemory<byte> Edges) : Command;

/// <summary>Expands the states before a level again, and stores each edge with its label at its target.</summary>
/// <param name="MostStates">On any one shard.</param>
internal sealed record LinkByLabel(long Level, long MostStates) : Command;

/// <summary>Like <see cref="LinkByLabel"/>, but each edge also says which claims its steps make.</summary>
internal sealed record LinkWithClaims(long Level, long MostStates) : Command;

/// <summary>
/// Like <see cref="LinkByLabel"/>, but stores each edge with its place among the edges of its source.
/// </summary>
/// <param name="MostDegree">The most edges that leave any one state.</param>
internal sealed record LinkByPlace(long Level, long MostStates, long MostDegree) : Command;

/// <summary>Sorts the edges that linking brought by their targets.</summary>
internal sealed record SortLinks : Command;
