using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>
/// Lists each state's labels, and puts all states in block 0 unless a partition was restored.
/// <see cref="Tally.Depth"/> is the largest out-degree, and <see cref="Tally.Count"/> the number of <c>tau</c> steps.
/// </summary>
[MessagePackObject]
public sealed record StartRefinement([property: Key(0)] long States) : Command;

/// <summary>After a restore: every state tells its predecessors its block.</summary>
[MessagePackObject]
public sealed record Announce : Command;

/// <summary>What comes before <see cref="Sign"/> under branching bisimilarity, in this order.</summary>
public enum InertPhase
{
    /// <summary>Whatever reaches a dirty state by inert steps becomes dirty.</summary>
    Dirty,

    /// <summary>Each dirty state starts from its own steps. <see cref="Tally.Count"/> counts these states.</summary>
    Prime,

    /// <summary>A state passes its signature back once it has all its successors'. <see cref="Tally.Count"/> counts those that did.</summary>
    Acyclic,

    /// <summary>The rest lie on or before cycles, and pass theirs back until none grows.</summary>
    Cyclic,
}

/// <param name="All">Every state counts as dirty.</param>
[MessagePackObject]
public sealed record FollowInert([property: Key(0)] InertPhase Phase, [property: Key(1)] bool All) : Command;

/// <summary>The dirty states send their signatures to the shards that their hashes name. Each distinct one is a part of a block.</summary>
/// <param name="Watched">A shard replies with the block of each of these that it owns, and -1 for the others.</param>
[MessagePackObject]
public sealed record Sign(
    [property: Key(0)] bool All,
    [property: Key(1)] bool ByValuation,
    [property: Key(2)] ulong[][] Watched
) : Command;

/// <summary>The parts' sizes go to the owners of their blocks.</summary>
[MessagePackObject]
public sealed record Weigh : Command;

/// <summary>Where every state of a block was signed, its largest part is told to keep the number.</summary>
[MessagePackObject]
public sealed record Elect : Command;

/// <summary>The other parts become blocks, and their states tell their predecessors. <see cref="Tally.Count"/> counts the new blocks.</summary>
[MessagePackObject]
public sealed record Split([property: Key(0)] long Round) : Command;

/// <summary>After a <see cref="Sign"/> of all states: counts the quotient's transitions, and replies with the number of blocks owned.</summary>
[MessagePackObject]
public sealed record CountQuotient : Command;

/// <summary>Replies with about so many more of the quotient's edges, as <see cref="NumberedEdge"/>s between blocks.</summary>
[MessagePackObject]
public sealed record ExportQuotient([property: Key(0)] int Edges) : Command;

/// <summary>
/// Replies with what a shard knows of each block, as words: parent and round (zeros unless it owns the block); the
/// length and words of its least member there; the number of that member's steps, and their labels and blocks.
/// </summary>
[MessagePackObject]
public sealed record DescribeBlocks([property: Key(0)] long[] Blocks) : Command;
