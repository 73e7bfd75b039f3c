using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>
/// Reads the quotient off a stable partition. A block's edges are its signature. Once all states have been signed,
/// exactly one shard has that: the one that holds the block's only sub-block or, if the block's one state is alone and
/// so was not signed, that state's own.
/// </summary>
internal sealed class QuotientView(
    Arena arena,
    Graph graph,
    Partition partition,
    SubBlocks subBlocks,
    StepSigner signer
)
{
    private readonly WordMap<StateId> _leastMembers = new(arena);
    private StateRange _unindexed = graph.States.All;
    private BlockCursor? _unexported;

    public Round Count()
    {
        var blocks = NewCursor();
        var transitions = 0L;

        bool CountSlice()
        {
            for (var i = 0; i < Round.Slice && blocks.HasMore; i++)
                transitions += blocks.TakeNext(out _).Length;

            return blocks.HasMore;
        }

        return Round.InSlices(CountSlice, () => new QuotientShare(partition.Owned.Count, transitions));
    }

    /// <summary>The edges of the next blocks, until there are at least so many.</summary>
    public QuotientPortion NextPortion(int fewestEdges)
    {
        _unexported ??= NewCursor();
        var edges = new List<QuotientEdge>();
        while (edges.Count < fewestEdges && _unexported.HasMore)
        {
            foreach (var step in _unexported.TakeNext(out var block))
                edges.Add(new QuotientEdge(block, step));
        }

        return new QuotientPortion([.. edges]);
    }

    public Round Describe(BlockId[] blocks) =>
        Round.InSlices(IndexSlice, () =>
            _unindexed.HasMore ? null : new BlockDescriptions(Array.ConvertAll(blocks, Describe))
        );

    private BlockCursor NewCursor() => new(graph, partition, subBlocks, signer);

    // Finds the least state of each block. It is done once, when the first block is asked for.
    private bool IndexSlice()
    {
        foreach (var state in _unindexed.Take(Round.Slice))
        {
            ref var least = ref _leastMembers.GetOrAdd((ulong)partition[state].Value, first: state);
            if (graph.States.IsBefore(state, least))
                least = state;
        }

        return _unindexed.HasMore;
    }

    private BlockDescription Describe(BlockId block)
    {
        var isOwn = graph.Sharding.OwnerOf(block) == graph.Self;
        BlockOrigin? origin = isOwn ? partition.Owned[graph.Sharding.IndexOf(block)].Origin : null;
        var member = _leastMembers.Find((ulong)block.Value) is { } least
            ? new BlockMember(graph.States.Copy(least), signer.StepsOf(least).ToArray())
            : null;
        return new BlockDescription(origin, member);
    }

    /// <summary>Goes through this shard's sub-blocks, and then through its states for those that are alone.</summary>
    private sealed class BlockCursor(Graph graph, Partition partition, SubBlocks subBlocks, StepSigner signer)
    {
        private uint _nextSubBlock;
        private StateRange _states = graph.States.All;

        public bool HasMore => _nextSubBlock < subBlocks.Count || _states.HasMore;

        /// <summary>The edges of a block, or none if the next state leaves its block to a sub-block.</summary>
        public ReadOnlySpan<BlockStep> TakeNext(out BlockId block)
        {
            if (_nextSubBlock < subBlocks.Count)
            {
                var signature = subBlocks.SignatureOf(new SubBlockId(_nextSubBlock++));
                block = signature.Block;
                return signer.StepsOf(signature);
            }

            _states.MoveNext();
            block = partition[_states.Current];
            return partition.IsAlone(_states.Current) ? signer.StepsOf(_states.Current) : [];
        }
    }
}
