using System.Runtime.CompilerServices;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Exploration;

/// <summary>
/// The edges into a shard's states, along which fixpoints and refinement propagate. They arrive in any order and are
/// filed by ranges of targets, and each range is small enough to be sorted in the cache.
/// <code>
/// edge:  | source's global id | tag |        tag: the label, or | place among the source's edges | is tau: 1 bit |
/// </code>
/// </summary>
internal sealed unsafe class InEdges
{
    private const int RangeBits = 14;
    private const int RangeMask = (1 << RangeBits) - 1;

    private readonly Arena _arena;
    private readonly Graph _graph;
    private readonly Link _command;
    private readonly Range[] _ranges;

    public InEdges(Arena arena, Graph graph, LabelTable labels, Link command)
    {
        (_arena, _graph, _command) = (arena, graph, command);
        Source = Narrow.UpTo(graph.Ids.Largest(command.MostStates));
        Tag = Narrow.UpTo(command.MostDegree is { } degree ? (ulong)degree * 2 : labels.Count - 1);
        EdgeBytes = Source.Bytes + Tag.Bytes;
        _ranges = new Range[(graph.Table.Count >> RangeBits) + 1];
        foreach (ref var range in _ranges.AsSpan())
            range.Unsorted = new NativeLog(range.Scratch = arena.NewChild(), sizeof(ushort) + EdgeBytes);
    }

    public Narrow Source { get; }

    public Narrow Tag { get; }

    public int EdgeBytes { get; }

    public Round Collect() => new LinkRound(this, _graph, _graph.StartOf(_command.Level));

    public Round Seal() =>
        new StepRound<bool>(Enumerable.Range(0, _ranges.Length).Select(range => Sort(ref _ranges[range])), _ => null);

    /// <summary>The edges into a state lie from the returned address up to <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Into(long id, out byte* end)
    {
        ref var range = ref _ranges[id >> RangeBits];
        end = range.Edges + ((long)range.Starts[(id & RangeMask) + 1] * EdgeBytes);
        return range.Edges + ((long)range.Starts[id & RangeMask] * EdgeBytes);
    }

    // A counting sort.
    private bool Sort(ref Range range)
    {
        var (unsorted, source, tag) = (range.Unsorted, Source, Tag);
        if (unsorted.Count > uint.MaxValue)
            throw new LimitException("too many edges lead to a few states of one shard");
        var starts = range.Starts = _arena.Allocate<uint>(RangeMask + 3);
        var edges = range.Edges = _arena.Allocate<byte>(unsorted.Count * EdgeBytes);
        for (var i = 0L; i < unsorted.Count; i++)
            starts[Unsafe.ReadUnaligned<ushort>(unsorted[i]) + 2]++;
        for (var target = 2; target < RangeMask + 3; target++)
            starts[target] += starts[target - 1];
        for (var i = 0L; i < unsorted.Count; i++)
        {
            var entry = unsorted[i];
            var edge = edges + ((long)starts[Unsafe.ReadUnaligned<ushort>(entry) + 1]++ * EdgeBytes);
            for (var b = 0; b < source.Bytes + tag.Bytes; b++)
                edge[b] = entry[sizeof(ushort) + b];
        }
        range.Scratch.Free();
        return true;
    }

    private struct Range
    {
        public Arena Scratch;
        public NativeLog Unsorted;
        public uint* Starts;
        public byte* Edges;
    }

    // record:  | edge | target state |
    private sealed class LinkRound(InEdges edges, Graph graph, long horizon) : Round
    {
        private long _next;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            var (successors, codec, source, tag, byPlace) = (
                graph.Outgoing,
                graph.Codec,
                edges.Source,
                edges.Tag,
                edges._command.MostDegree is not null
            );
            for (var end = Math.Min(horizon, _next + Graph.Slice); _next < end && outbox.Sealed.Count == 0; _next++)
            {
                graph.Expand(_next);
                var target = successors.Targets;
                var from = (ulong)graph.Ids.Of(graph.Self, _next);
                for (var i = 0; i < successors.Count; i++)
                {
                    var (words, label) = (codec.Shape.WordsOf(target), successors.Labels[i]);
                    ref var at = ref outbox.To(graph.Owner(target, words), (words + 2) * 8);
                    source.Write(ref at, from);
                    tag.Write(ref at, byPlace ? ((ulong)i << 1) | (label == LabelTable.Tau ? 1UL : 0) : label);
                    codec.Write(ref at, target, words);
                    target += words;
                }
            }
            return _next < horizon;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            var (incoming, codec, source, tag) = (graph.Incoming, graph.Codec, edges.Source, edges.Tag);
            incoming.Clear();
            while (at < end)
            {
                var edge = (ulong)at;
                at += edges.EdgeBytes;
                codec.Read(ref at, edge, incoming);
            }
            var ids = graph.Identify();
            for (var i = 0; i < ids.Length; i++)
            {
                var edge = (byte*)incoming.Labels[i];
                var entry = edges._ranges[ids[i] >> RangeBits].Unsorted.Append();
                Unsafe.WriteUnaligned(entry, (ushort)(ids[i] & RangeMask));
                entry += sizeof(ushort);
                source.Write(ref entry, source.Read(ref edge));
                tag.Write(ref entry, tag.At(edge));
            }
        }
    }
}
