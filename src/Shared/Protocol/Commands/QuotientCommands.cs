using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Protocol.Commands;

/// <summary>
/// After a <see cref="Sign"/> of all states: each shard replies with its <see cref="QuotientShare"/>.
/// </summary>
internal sealed record CountQuotient : Command;

/// <param name="Blocks">Those that the shard has numbered.</param>
/// <param name="Transitions">Those that it will export.</param>
/// <param name="Signatures">Those that it holds. A stable partition has just one for each block.</param>
internal sealed record QuotientShare(long Blocks, long Transitions, long Signatures) : Reply;

/// <summary>Each shard replies with a <see cref="QuotientPortion"/> of about so many more edges.</summary>
internal sealed record ExportQuotient(int Edges) : Command;

internal sealed record QuotientPortion(QuotientEdge[] Edges) : Reply;

internal readonly record struct QuotientEdge(BlockId Source, BlockStep Step);

/// <summary>A step into a block. A signature is a set of these.</summary>
internal readonly record struct BlockStep(LabelId Label, BlockId Target) : IComparable<BlockStep>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(BlockStep other) =>
        Label.Value < other.Label.Value || (Label.Value == other.Label.Value && Target.Value < other.Target.Value);

    public int CompareTo(BlockStep other)
    {
        if (IsBefore(other))
            return -1;

        return other.IsBefore(this) ? 1 : 0;
    }
}

/// <summary>Each shard replies with <see cref="BlockDescriptions"/>.</summary>
internal sealed record DescribeBlocks(BlockId[] Blocks) : Command;

/// <param name="Blocks">In the order asked.</param>
internal sealed record BlockDescriptions(BlockDescription[] Blocks) : Reply;

/// <summary>What one shard knows of a block.</summary>
/// <param name="Origin">Null unless the shard numbered the block.</param>
/// <param name="Least">The least of the shard's states in the block, if it has any.</param>
internal sealed record BlockDescription(BlockOrigin? Origin, BlockMember? Least);

/// <summary>The split that made a block.</summary>
/// <param name="Parent">The block that it was split from.</param>
/// <param name="Round">0 for a split by valuation, and <see cref="BeforeAllRounds"/> for the first block.</param>
internal readonly record struct BlockOrigin(BlockId Parent, long Round)
{
    public const long BeforeAllRounds = -1;
}

/// <param name="Steps">The state's signature. Under branching bisimilarity an inert step in it stands for
/// divergence.</param>
internal sealed record BlockMember(ulong[] State, BlockStep[] Steps);
