using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>
/// Tells a state that it has a <c>tau</c> step to a dirty state in this block. The step is inert if that is its own.
/// </summary>
/// <param name="Leader">That of the dirty state, once the cycles are collapsed.</param>
internal readonly record struct TauToDirty(StateId Source, BlockId Block, GlobalStateId? Leader)
    : IRecord<TauToDirty, FixedWidth>
{
    public int MostBytes => sizeof(uint) + sizeof(ulong) + Varint.MostBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TauToDirty Read(ref RecordReader reader, FixedWidth format)
    {
        var source = reader.State();
        var block = new BlockId((long)reader.Fixed(format));
        var leaderPlusOne = reader.Varint();
        return new TauToDirty(source, block, leaderPlusOne == 0 ? null : new GlobalStateId(leaderPlusOne - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, FixedWidth format)
    {
        writer.State(Source);
        writer.Fixed(format, (ulong)Block.Value);
        writer.Varint(Leader?.Value + 1 ?? 0);
    }
}

/// <summary>Step 1 of <see cref="BranchingSignatures"/>.</summary>
internal sealed class MarkInertRound(
    BranchingSignatures signatures,
    Partition partition,
    InEdges<PlaceTag> inEdges,
    Sharding sharding
) : ChannelRound<TauToDirty, FixedWidth>(partition.IdWidth)
{
    private DirtyCursor _dirty = new(partition);

    // What is left of the edges into the state that was last taken.
    private InEdgeCursor<PlaceTag> _untold;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<TauToDirty, FixedWidth> channel, Tally tally)
    {
        if (_untold.HasMore)
            TellPredecessors(channel, _untold);

        for (var i = 0; i < Slice && !_untold.HasMore && _dirty.MoveNext(); i++)
            TellPredecessors(channel, inEdges.Into(_dirty.Current));

        return _untold.HasMore || _dirty.HasMore;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<TauToDirty, FixedWidth> records, Tally tally)
    {
        foreach (var step in records)
        {
            var isInert = partition[step.Source] == step.Block;
            if (isInert)
                signatures.AwaitSuccessor(step);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TellPredecessors(Channel<TauToDirty, FixedWidth> channel, InEdgeCursor<PlaceTag> edges)
    {
        var block = partition[_dirty.Current];
        var leader = signatures.LeaderOf(_dirty.Current);
        while (edges.MoveNext(channel.Credit))
        {
            if (edges.Tag.IsTau)
                channel.Send(
                    sharding.OwnerOf(edges.Source),
                    new TauToDirty(sharding.Local(edges.Source), block, leader)
                );
        }

        _untold = edges;
    }
}
