using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// A growing row of equal-sized entries that never move, so another thread may read those below a count that it was
/// given. The entries lie in segments, each as long as all before it. The highest bit of an index therefore names its
/// segment, and an entry's address is a bit scan and a multiplication.
/// </summary>
internal sealed unsafe class NativeLog(Arena arena, int entryBytes)
{
    // All indices up to this one share the first segment.
    private const int FirstSegmentMask = 63;
    private const int MostSegments = 64;

    // A segment is reserved whole, but charged in portions as it fills: untouched pages cost nothing.
    private const long BytesPerCharge = 256 << 10;

    // By segment: the address that entry 0 would have, if the segment reached back so far.
    private readonly byte** _origins = (byte**)arena.Allocate<nint>(MostSegments).Start;
    private long _reserved;
    private long _charged;

    public long Count { get; private set; }

    public byte* this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((ulong)index < (ulong)Count);
            return AddressOf(index);
        }
    }

    /// <summary>Where an entry is or would be. Good for a prefetch whatever the index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* AddressOf(long index) => _origins[SegmentOf(index)] + (index * entryBytes);

    /// <summary>Forgets the entries from this one on, and keeps their memory.</summary>
    public void Truncate(long count)
    {
        Debug.Assert(count >= 0 && count <= Count);
        Count = count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Append()
    {
        if (Count == _charged)
            Extend();

        return AddressOf(Count++);
    }

    /// <summary>Appends adjacent entries, skipping the rest of a segment that is too short for them.</summary>
    public byte* AppendRun(int entries)
    {
        var first = Count;
        while (first + entries > SegmentEnd(first))
            first = SegmentEnd(first);

        while (_charged < first + entries)
            Extend();

        Count = first + entries;
        return AddressOf(first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SegmentOf(long index) => BitOperations.Log2((ulong)index | FirstSegmentMask);

    private static long SegmentEnd(long index) => 2L << SegmentOf(index);

    private void Extend()
    {
        if (_charged == _reserved)
            AddSegment();

        var entries = Math.Min(_reserved - _charged, (BytesPerCharge / entryBytes) + 1);
        arena.Charge(entries * entryBytes);
        _charged += entries;
    }

    private void AddSegment()
    {
        var first = _reserved;
        var end = SegmentEnd(first);
        var segment = arena.Reserve((end - first) * entryBytes);
        _origins[SegmentOf(first)] = segment - (first * entryBytes);
        _reserved = end;
    }
}
