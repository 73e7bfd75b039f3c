using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Keys that wait to be sorted before they go into a log. That makes the log short, and gives the states that are
/// expanded together many successors in common.
/// </summary>
internal sealed unsafe class KeyTail(Arena arena)
{
    public const int BytesPerKey = 2 * sizeof(ulong);

    // For fewer, the passes of a radix sort cost more than comparing does.
    private const int FewestForRadixSort = 256;

    private readonly Arena _memory = arena.NewChild();
    private NativeArray<ulong> _keys;
    private NativeArray<ulong> _spare;

    public int Count { get; private set; }

    public int Room => (int)_keys.Length;

    public ulong* Start => _keys.Start;

    public Span<ulong> FreeRoom => new(_keys.Start + Count, Room - Count);

    /// <summary>Only while it is empty.</summary>
    public void Resize(long room)
    {
        Debug.Assert(Count == 0);
        Free();
        _spare = _memory.Allocate<ulong>(room);
        _keys = _memory.Allocate<ulong>(room);
    }

    /// <summary>Appends the keys at so many places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ulong* keys, int* places, int count)
    {
        Debug.Assert(Count + count <= Room);
        var end = _keys.Start + Count;
        for (var i = 0; i < count; i++)
            end[i] = keys[places[i]];
        Count += count;
    }

    /// <summary>Takes in so many keys that were written to its <see cref="FreeRoom"/>.</summary>
    public void Advance(int count)
    {
        Debug.Assert(Count + count <= Room);
        Count += count;
    }

    public void Add(ReadOnlySpan<ulong> keys)
    {
        keys.CopyTo(FreeRoom);
        Advance(keys.Length);
    }

    /// <summary>Empties it. The keys stay where they are until more are added.</summary>
    public Span<ulong> Take()
    {
        var keys = new Span<ulong>(_keys.Start, Count);
        Count = 0;
        return keys;
    }

    /// <inheritdoc cref="Take"/>
    public Span<ulong> TakeSorted(int keyBits)
    {
        var keys = Take();
        if (keys.Length >= FewestForRadixSort)
            return new Span<ulong>(RadixSort.Sort(_keys.Start, _spare.Start, keys.Length, keyBits), keys.Length);

        keys.Sort();
        return keys;
    }

    /// <summary>Like <see cref="TakeSorted"/>, but with each key once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<ulong> TakeSet(int keyBits)
    {
        var keys = TakeSorted(keyBits);
        var kept = Math.Min(1, keys.Length);
        for (var i = 1; i < keys.Length; i++)
        {
            var isNext = keys[i] != keys[i - 1];
            keys[kept] = keys[i];
            kept += Unsafe.BitCast<bool, byte>(isNext);
        }

        return keys[..kept];
    }

    public void Free()
    {
        _memory.Free();
        _keys = default;
        Count = 0;
    }
}
