using System.Numerics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// A growing row of equal-sized entries that never move, so another thread may read those below a count that it was
/// given. Each segment is as long as all before it, which makes an entry's address a bit scan and a multiplication.
/// </summary>
internal sealed unsafe class NativeLog(Arena arena, int entryBytes)
{
    private const int FirstSegment = 63;
    private const long ChargeBytes = 256 << 10;

    // By the highest bit of the index: the address that entry 0 would have in that segment.
    private readonly byte** _origins = (byte**)arena.Allocate<nint>(64);
    private long _reserved;
    private long _charged;

    public long Count { get; private set; }

    public byte* this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _origins[BitOperations.Log2((ulong)index | FirstSegment)] + (index * entryBytes);
    }

    /// <summary>Forgets the entries from this one on, and keeps their memory.</summary>
    public void Truncate(long count) => Count = count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Append()
    {
        if (Count == _charged)
            Extend();
        return this[Count++];
    }

    /// <summary>Appends adjacent entries, skipping the rest of a segment that is too short for them.</summary>
    public byte* AppendRun(int entries)
    {
        while (Count + entries > SegmentEnd(Count))
            Count = SegmentEnd(Count);
        while (_charged < Count + entries)
            Extend();
        Count += entries;
        return this[Count - entries];
    }

    private static long SegmentEnd(long index) => 2L << BitOperations.Log2((ulong)index | FirstSegment);

    private void Extend()
    {
        if (_charged == _reserved)
        {
            var end = SegmentEnd(_reserved);
            _origins[BitOperations.Log2((ulong)_reserved | FirstSegment)] =
                arena.Reserve((end - _reserved) * entryBytes) - (_reserved * entryBytes);
            _reserved = end;
        }
        var more = Math.Min(_reserved - _charged, (ChargeBytes / entryBytes) + 1);
        arena.Charge(more * entryBytes);
        _charged += more;
    }
}

/// <summary>A <see cref="NativeLog"/> of values.</summary>
internal readonly unsafe struct NativeList<T>(Arena arena)
    where T : unmanaged
{
    private readonly NativeLog _log = new(arena, sizeof(T));

    public long Count => _log.Count;

    public ref T this[long index] => ref *(T*)_log[index];

    public void Add(T value) => *(T*)_log.Append() = value;

    public T Pop()
    {
        _log.Truncate(Count - 1);
        return this[Count];
    }

    public void Clear() => _log.Truncate(0);
}
