using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// The edges into a shard's states, along which fixpoints and refinement propagate. They arrive in any order and are
/// filed by ranges of targets. Each range is small enough to be sorted in the cache.
/// <code>
/// until sorted:  | the target's offset in its range: 2 bytes | edge |
/// </code>
/// </summary>
internal sealed unsafe class InEdges<TTag>
    where TTag : struct, IEdgeTag<TTag>
{
    private const int RangeBits = 16;
    private const int RangeStates = 1 << RangeBits;
    private const int OffsetMask = RangeStates - 1;
    private const int OffsetBytes = sizeof(ushort);

    private readonly Arena _arena;
    private readonly TargetRange[] _ranges;
    private int _sortedRanges;

    public InEdges(Arena arena, long states, EdgeFormat format)
    {
        _arena = arena;
        Format = format;
        _ranges = new TargetRange[(states >> RangeBits) + 1];
        for (var i = 0; i < _ranges.Length; i++)
        {
            _ranges[i].States = (int)Math.Min(RangeStates, states - ((long)i << RangeBits));
            StartLog(ref _ranges[i]);
        }
    }

    /// <summary>It widens as edges with more claims are added.</summary>
    public EdgeFormat Format { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(GlobalStateId source, TTag tag, StateId target, ClaimSetId claims = default)
    {
        Debug.Assert(_sortedRanges == 0);
        ref var range = ref _ranges[target.Value >> RangeBits];
        if (!range.UnsortedFormat.HasRoomFor(claims))
            Widen(ref range, claims);

        var entry = range.Unsorted.Append();
        Unsafe.WriteUnaligned(entry, (ushort)(target.Value & OffsetMask));
        range.UnsortedFormat.Append(entry + OffsetBytes, source, tag.Bits, claims);
    }

    /// <summary>Sorts one range, and says whether there are more.</summary>
    public bool SortNextRange()
    {
        Sort(ref _ranges[_sortedRanges]);
        _sortedRanges++;
        return _sortedRanges < _ranges.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public InEdgeCursor<TTag> Into(StateId target)
    {
        Debug.Assert(_sortedRanges == _ranges.Length);
        ref var range = ref _ranges[target.Value >> RangeBits];
        var offset = target.Value & OffsetMask;
        Debug.Assert(offset < range.States);
        var first = range.Edges + ((long)range.Starts[offset] * Format.Bytes);
        var end = range.Edges + ((long)range.Starts[offset + 1] * Format.Bytes);
        return new InEdgeCursor<TTag>(first, end, Format);
    }

    /// <summary>Fetches the first and the last of the edges into some states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(ReadOnlySpan<StateId> targets)
    {
        foreach (var target in targets)
            Cache.Prefetch(_ranges[target.Value >> RangeBits].Starts.Start + (target.Value & OffsetMask));

        foreach (var target in targets)
        {
            ref var range = ref _ranges[target.Value >> RangeBits];
            var starts = range.Starts.Start + (target.Value & OffsetMask);
            Cache.Prefetch(range.Edges + ((long)starts[0] * Format.Bytes));
            Cache.PrefetchWord(range.Edges + ((long)starts[1] * Format.Bytes));
        }
    }

    private static int OffsetOf(byte* entry) => Unsafe.ReadUnaligned<ushort>(entry);

    // It must not write past the edge, since the next one may be in place already. Most edges are two halves that
    // overlap.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyEdge(byte* from, byte* to, int bytes)
    {
        if (bytes is >= sizeof(uint) and <= 2 * sizeof(uint))
        {
            var secondHalf = bytes - sizeof(uint);
            Unsafe.WriteUnaligned(to, Unsafe.ReadUnaligned<uint>(from));
            Unsafe.WriteUnaligned(to + secondHalf, Unsafe.ReadUnaligned<uint>(from + secondHalf));
            return;
        }

        for (var i = 0; i < bytes; i++)
            to[i] = from[i];
    }

    private void StartLog(ref TargetRange range)
    {
        range.UnsortedFormat = Format;
        range.UnsortedMemory = _arena.NewChild();
        range.Unsorted = new NativeLog(range.UnsortedMemory, OffsetBytes + Format.Bytes);
    }

    private void Widen(ref TargetRange range, ClaimSetId claims)
    {
        Format = Format.WithRoomFor(claims);
        var narrow = range;
        StartLog(ref range);

        // A new log is all zeros.
        var entryBytes = OffsetBytes + narrow.UnsortedFormat.Bytes;
        for (var i = 0L; i < narrow.Unsorted.Count; i++)
            CopyEdge(narrow.Unsorted[i], range.Unsorted.Append(), entryBytes);

        narrow.UnsortedMemory.Free();
    }

    // A counting sort. A target's count goes two places up, so that the sums put its start one place up. Filling in its
    // edges then moves that on to its end, which is the start of the next target in its proper place.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sort(ref TargetRange range)
    {
        var unsorted = range.Unsorted;
        var edgeBytes = Format.Bytes;
        var unsortedBytes = range.UnsortedFormat.Bytes;
        if (unsorted.Count > uint.MaxValue)
            throw new LimitException("too many edges lead to a few states of one shard");

        var starts = _arena.Allocate<uint>(range.States + 2);
        var edges = _arena.Allocate<byte>(unsorted.Count * edgeBytes).Start;
        for (var i = 0L; i < unsorted.Count; i++)
            starts[OffsetOf(unsorted[i]) + 2]++;

        for (var i = 2; i < starts.Length; i++)
            starts[i] += starts[i - 1];

        for (var i = 0L; i < unsorted.Count; i++)
        {
            var entry = unsorted[i];
            long place = starts[OffsetOf(entry) + 1]++;
            CopyEdge(entry + OffsetBytes, edges + (place * edgeBytes), unsortedBytes);
        }

        Debug.Assert(starts[range.States] == unsorted.Count);
        range.Starts = starts;
        range.Edges = edges;
        range.UnsortedMemory.Free();
    }

    private struct TargetRange
    {
        public int States;
        public EdgeFormat UnsortedFormat;
        public Arena UnsortedMemory;
        public NativeLog Unsorted;

        /// <summary>By offset: the number of edges into the targets before it.</summary>
        public NativeArray<uint> Starts;
        public byte* Edges;
    }
}
