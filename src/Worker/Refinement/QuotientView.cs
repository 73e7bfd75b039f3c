using System.Runtime.InteropServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Refinement;

/// <summary>
/// Reads the quotient off a stable partition. A block's edges are its signature. Once all states are signed, exactly
/// one shard has that: the one that its hash names or, for a state alone in its block, that state's own.
/// </summary>
internal sealed unsafe class QuotientView(
    Arena arena,
    Graph graph,
    Partition partition,
    Parts parts,
    Action<long, Signature> sign
)
{
    private readonly Signature _signature = new();
    private readonly StateTable _blocks = new(arena, StateShape.Fixed(64));
    private readonly NativeList<uint> _leastMembers = new(arena);
    private long _exported;
    private long _indexed;

    private long Sources => parts.Owned.Count + graph.Table.Count;

    public Round Count()
    {
        var source = 0L;
        return new CallbackRound(
            (_, tally) =>
            {
                for (var end = Math.Min(Sources, source + Graph.Slice); source < end; source++)
                    tally.Transitions += Load(source) < 0 ? 0 : _signature.Pairs.Length;
                return source < Sources;
            },
            reply: () => Replies.Of(partition.Owned.Count)
        );
    }

    public byte[] Export(int most)
    {
        var edges = new List<NumberedEdge>();
        for (; _exported < Sources && edges.Count < most; _exported++)
        {
            var block = Load(_exported);
            foreach (var (label, target) in block < 0 ? [] : _signature.Pairs)
                edges.Add(new NumberedEdge(block, label, target));
        }
        return Replies.Of<NumberedEdge>(CollectionsMarshal.AsSpan(edges));
    }

    public Round Describe(long[] blocks) =>
        new CallbackRound(
            (_, _) => IndexSome(),
            reply: () => _indexed < graph.Table.Count ? null : Replies.Of<ulong>([.. blocks.SelectMany(Describe)])
        );

    // The block whose signature is now in the buffer, or -1 if this source has none to give.
    private long Load(long source)
    {
        var state = source - parts.Owned.Count;
        _signature.Clear();
        if (state < 0)
        {
            _signature.AddAll(parts.Signatures.Log.Wide(source));
            return Signature.BlockOf(parts.Signatures.Log.Wide(source));
        }
        if (!partition.IsAlone(state))
            return -1;
        sign(state, _signature);
        return partition[state];
    }

    private bool IndexSome()
    {
        for (var end = Math.Min(graph.Table.Count, _indexed + Graph.Slice); _indexed < end; _indexed++)
        {
            uint id;
            var block = (ulong)partition[_indexed];
            _blocks.Add(&block, 1, &id);
            if (id == _leastMembers.Count)
                _leastMembers.Add((uint)_indexed);
            else if (graph.Table.Log.IsBefore(_indexed, _leastMembers[id]))
                _leastMembers[id] = (uint)_indexed;
        }
        return _indexed < graph.Table.Count;
    }

    private List<ulong> Describe(long block)
    {
        var record = graph.Ids.Shard(block) == graph.Self ? partition.Owned[graph.Ids.Position(block)] : default;
        var id = _blocks.Find([(ulong)block]);
        var state = id == StateTable.Absent ? [] : graph.Table.Log.Copy(_leastMembers[id]);
        _signature.Clear();
        if (id != StateTable.Absent)
            sign(_leastMembers[id], _signature);
        List<ulong> words =
        [
            (ulong)record.Parent,
            (ulong)record.Born,
            (ulong)state.Length,
            .. state,
            (ulong)_signature.Pairs.Length,
        ];
        foreach (var (label, target) in _signature.Pairs)
            words.AddRange([label, (ulong)target]);
        return words;
    }
}
