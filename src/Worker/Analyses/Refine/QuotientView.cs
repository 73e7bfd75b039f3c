using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Splitting;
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
    private readonly List<QuotientEdge> _portion = [];

    public Round Count()
    {
        var subBlock = 0u;
        var states = graph.States.All;
        var transitions = 0L;
        var aloneStates = 0L;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        bool CountSlice()
        {
            for (var i = 0; i < Round.Slice && subBlock < subBlocks.Count; i++)
                transitions += signer.StepsOf(subBlocks.SignatureOf(new SubBlockId(subBlock++))).Length;

            foreach (var state in states.Take(Round.Slice))
            {
                if (!partition.IsAlone(state))
                    continue;

                transitions += signer.CountSteps(state);
                aloneStates++;
            }

            return subBlock < subBlocks.Count || states.HasMore;
        }

        QuotientShare Share() => new(partition.Sizes.Count, transitions, Signatures: subBlocks.Count + aloneStates);
        return Round.InSlices(CountSlice, Share);
    }

    /// <summary>The edges of the next blocks, until there are at least so many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public QuotientPortion NextPortion(int fewestEdges)
    {
        _unexported ??= new BlockCursor(graph, partition, subBlocks, signer);
        _portion.Clear();
        while (_portion.Count < fewestEdges && _unexported.HasMore)
        {
            foreach (var step in _unexported.TakeNext(out var block))
                _portion.Add(new QuotientEdge(block, step));
        }

        return new QuotientPortion(_portion.ToArray());
    }

    public Round Describe(BlockId[] blocks) =>
        Round.InSlices(IndexSlice, () =>
            _unindexed.HasMore ? null : new BlockDescriptions(Array.ConvertAll(blocks, Describe))
        );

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
        BlockOrigin? origin = isOwn ? partition.OriginOf(graph.Sharding.IndexOf(block)) : null;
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
