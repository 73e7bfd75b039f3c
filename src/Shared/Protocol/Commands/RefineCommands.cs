using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Protocol.Commands;

/// <summary>Puts all states in the first block, unless a partition was restored.</summary>
/// <param name="States">On all shards together.</param>
internal sealed record StartRefinement(long States, SplitHistory History) : Command;

/// <summary>Whose edges refinement keeps.</summary>
internal enum EdgeScope
{
    AllStates,

    /// <summary>
    /// Enough to count the quotient: not those of a state that is alone in its block and has no label twice. It is
    /// never signed again, and each of its edges is one of the quotient.
    /// </summary>
    ForCounting,
}

/// <summary>
/// Lists the labels of the states, which <see cref="LinkByPlace"/> then links. Each shard replies with an
/// <see cref="EdgeSummary"/>.
/// </summary>
/// <param name="Transitions">On all shards together.</param>
internal sealed record ListEdges(EdgeScope Scope, long Transitions) : Command;

/// <param name="Unlisted">The edges that are out of the scope.</param>
internal sealed record EdgeSummary(long LargestDegree, long TauSteps, long Unlisted) : Reply;

/// <summary>Every state tells its predecessors its block, which it could not do when it moved there.</summary>
internal sealed record SendBlocks : Command;

/// <summary>Which states get a new signature in a round of refinement.</summary>
internal enum SignScope
{
    /// <summary>Those whose signature may have changed, since a successor has moved to another block.</summary>
    DirtyStates,
    AllStates,
}

/// <summary>Branching, step 1: whatever reaches a dirty state by inert steps becomes dirty too.</summary>
internal sealed record MarkInertPredecessors(SignScope Scope) : Command;

/// <summary>Branching, step 2: each dirty state starts from its own steps. The reply counts these states.</summary>
internal sealed record StartSignatures : Command;

internal sealed record SignaturesStarted(long States) : Reply;

/// <summary>
/// Branching, step 3: a state passes its signature back once it has those of all its inert successors.
/// <see cref="Tally.SignaturesPassed"/> counts the states that got so far.
/// </summary>
internal sealed record InheritInOrder : Command;

/// <summary>
/// Branching, step 4: the rest lie on or before cycles, and pass theirs back until none grows. If that counts any
/// <see cref="Tally.Trees"/>, it has given up: the cycles must be collapsed, and the steps taken again for all states.
/// </summary>
internal sealed record InheritOnCycles : Command;

/// <summary>
/// Collapsing the <c>tau</c> cycles takes passes of three commands, of which this is the first. They are repeated until
/// no shard replies with any <see cref="OpenStates"/>.
/// </summary>
internal sealed record StartColouring : Command;

/// <summary>States whose cycle is not known yet.</summary>
internal sealed record OpenStates(long Count) : Reply;

internal sealed record SpreadColours : Command;

internal sealed record ClaimComponents : Command;

/// <summary>After the last pass.</summary>
internal sealed record CountMembers : Command;

/// <summary>Must come before a <see cref="Sign"/> with the same scope, if a signature may be a tree.</summary>
internal sealed record ShareTrees(SignScope Scope) : Command;

/// <summary>What tells the states of a block apart.</summary>
internal enum SignatureKind
{
    Steps,
    Valuation,

    /// <summary>The same as the steps while there is just one block, but it needs no edges.</summary>
    Labels,
}

/// <summary>
/// The states send their signatures to the shards that the hashes name. The states with one signature are a sub-block.
/// Each shard replies with <see cref="WatchedBlocks"/>.
/// </summary>
/// <param name="Portion">Dirty states in other blocks stay dirty.</param>
/// <param name="MostDigestBits">Null for whole signatures.</param>
internal sealed record Sign(
    SignScope Scope,
    SignatureKind Kind,
    ulong[][] Watched,
    Portion Portion,
    int? MostDigestBits = null
) : Command;

/// <summary>One of so many parts of all blocks, which are of about equal size.</summary>
internal readonly record struct Portion(int Number, int Count)
{
    public static Portion Whole => new(Number: 0, Count: 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(BlockId block)
    {
        const ulong Scatter = 0x9E3779B97F4A7C15;
        return Math.BigMul((ulong)block.Value * Scatter, (ulong)Count, out _) == (ulong)Number;
    }
}

/// <param name="Blocks">
/// For each watched state: the block that it is in, or null if another shard owns the state.
/// </param>
internal sealed record WatchedBlocks(BlockId?[] Blocks) : Reply;

/// <summary>The sizes of the sub-blocks go to the owners of their blocks.</summary>
internal sealed record SizeSubBlocks : Command;

/// <summary>
/// Where every state of a block was signed, the largest sub-block is told that it stays in the block.
/// </summary>
internal sealed record KeepLargest : Command;

/// <summary>
/// The other sub-blocks become blocks, and their states tell their predecessors. The reply counts the new blocks.
/// </summary>
internal sealed record Split(long Round, SplitHistory History) : Command;

/// <summary>Whether a new block remembers its <see cref="BlockOrigin"/>.</summary>
internal enum SplitHistory
{
    Kept,
    Dropped,
}

internal sealed record NewBlocks(long Count) : Reply;
