using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Refinement;

/// <summary>
/// What each state has been told: for each of its edges, the label and the block that the target is in.
/// <code>
/// entry:  | label | block |          news:  | position of the source: 4 bytes | place of the edge | block |
/// </code>
/// </summary>
internal sealed unsafe class OutEdges(Arena arena, Graph graph, Partition partition, LabelTable labels)
{
    private readonly Narrow _label = Narrow.UpTo(labels.Count - 1);
    private readonly Narrow _block = partition.Id;
    private readonly NativeLog _entries = new(arena, Narrow.UpTo(labels.Count - 1).Bytes + partition.Id.Bytes);
    private readonly long* _first = arena.Allocate<long>(graph.Table.Count + 1);
    private readonly List<(uint State, uint Place, ulong Block)> _heard = [];
    private long _listed;

    public bool List(Tally tally)
    {
        for (
            var end = Math.Min(graph.Table.Count, _listed + Graph.Slice);
            _listed < end;
            _first[++_listed] = _entries.Count
        )
        {
            var steps = graph.Outgoing;
            graph.Expand(_listed);
            tally.Depth = Math.Max(tally.Depth, steps.Count);
            for (var i = 0; i < steps.Count; i++)
            {
                var entry = _entries.Append();
                _label.Write(ref entry, steps.Labels[i]);
                _block.Write(ref entry, 0);
                if (steps.Labels[i] == LabelTable.Tau)
                    tally.Count++;
            }
        }
        return _listed < graph.Table.Count;
    }

    /// <summary>Adds a state's steps to a signature, and returns how many it left out for being inert.</summary>
    public int AddSteps(long state, bool skipInert, Signature into)
    {
        var (own, inert) = (skipInert ? partition[state] : -1, 0);
        for (var edge = _first[state]; edge < _first[state + 1]; edge++)
        {
            var entry = _entries[edge];
            var (label, block) = (_label.Read(ref entry), (long)_block.At(entry));
            if (label == LabelTable.Tau && block == own)
                inert++;
            else
                into.Add(label, block);
        }
        return inert;
    }

    /// <summary>Sends a state's block to its predecessors. Each piece of news starts with the byte <paramref name="kind"/>.</summary>
    public void Tell(long state, InEdges edges, Outbox outbox, byte kind)
    {
        var (source, tag, ids, block) = (edges.Source, edges.Tag, graph.Ids, (ulong)partition[state]);
        for (var edge = edges.Into(state, out var end); edge < end; )
        {
            var from = (long)source.Read(ref edge);
            ref var at = ref outbox.To(ids.Shard(from), 3 * sizeof(long));
            *at++ = kind;
            Narrow.Position.Write(ref at, (ulong)ids.Position(from));
            tag.Write(ref at, tag.Read(ref edge) >> 1);
            _block.Write(ref at, block);
        }
    }

    /// <summary>Reads one piece of news, after its first byte. It takes effect at the next <see cref="Absorb"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Hear(ref byte* at, InEdges edges) =>
        _heard.Add(((uint)Narrow.Position.Read(ref at), (uint)edges.Tag.Read(ref at), _block.Read(ref at)));

    public void Absorb()
    {
        const int Stage = 12;
        var news = CollectionsMarshal.AsSpan(_heard);
        for (var i = 0; i < news.Length; i++)
        {
            if (i + (2 * Stage) < news.Length)
                Arena.Prefetch(_first + news[i + (2 * Stage)].State);
            if (i + Stage < news.Length)
                Arena.Prefetch(_entries[_first[news[i + Stage].State] + news[i + Stage].Place]);
            _block.Set(_entries[_first[news[i].State] + news[i].Place] + _label.Bytes, news[i].Block);
            partition.MarkDirty(news[i].State);
        }
        _heard.Clear();
    }
}
