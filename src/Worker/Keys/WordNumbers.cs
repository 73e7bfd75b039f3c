using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Numbers words in the order they come. It is made for tables that mostly fit in the cache. Another thread may read
/// the words of numbers that it was given.
/// </summary>
internal sealed unsafe class WordNumbers
{
    private const int FewestSlotBits = 4;

    // Up to so many slots it is kept sparse, since a second probe is a mispredicted branch. Beyond, it is prefetched.
    private const long MostCachedSlots = 1 << 17;
    private const int SlotsPerWordWhileSmall = 6;
    private const double MostLoad = 0.6;

    private readonly NativeLog _words;
    private readonly Arena _index;

    // A slot holds a number plus one, or 0. A word that finds its slot taken goes to the next.
    private uint* _slots;
    private int _slotBits;
    private long _room;

    public WordNumbers(Arena arena)
    {
        _words = new NativeLog(arena, sizeof(ulong));
        _index = arena.NewChild();
    }

    public long Count => _words.Count;

    public ulong this[uint number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => *(ulong*)_words[number];
    }

    public uint NumberOf(ulong word)
    {
        Number(&word, count: 1);
        return (uint)word;
    }

    /// <summary>Replaces each word by its number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Number(ulong* words, int count)
    {
        while (Count + count > _room)
            Grow();
        if (1L << _slotBits > MostCachedSlots)
            Prefetch(words, count);

        var log = _words;
        var slots = _slots;
        var spareBits = 64 - _slotBits;
        var lastSlot = ulong.MaxValue >> spareBits;
        for (var i = 0; i < count; i++)
        {
            var word = words[i];
            var slot = SlotOf(word, spareBits);
            while (slots[slot] != 0 && *(ulong*)log[slots[slot] - 1] != word)
                slot = (slot + 1) & lastSlot;

            if (slots[slot] == 0)
            {
                *(ulong*)log.Append() = word;
                slots[slot] = (uint)log.Count;
            }

            words[i] = slots[slot] - 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SlotOf(ulong word, int spareBits)
    {
        var mixed = word * StateHash.GoldenRatio;
        return ((mixed ^ (mixed >> 32)) * StateHash.GoldenRatio) >> spareBits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prefetch(ulong* words, int count)
    {
        var spareBits = 64 - _slotBits;
        for (var i = 0; i < count; i++)
            Cache.Prefetch(_slots + SlotOf(words[i], spareBits));
        for (var i = 0; i < count; i++)
            Cache.Prefetch(_words.AddressOf(_slots[SlotOf(words[i], spareBits)] - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Grow()
    {
        _index.Free();
        _room = 0;
        _slotBits = Math.Max(FewestSlotBits, _slotBits + 1);
        var slotCount = 1L << _slotBits;
        _slots = _index.Allocate<uint>(slotCount).Start;
        _room = slotCount < MostCachedSlots ? slotCount / SlotsPerWordWhileSmall : (long)(slotCount * MostLoad);

        const int Lookahead = 32;
        for (var number = 0u; number < Count; number++)
        {
            if (number + Lookahead < Count)
                Cache.Prefetch(_slots + SlotOf(this[number + Lookahead], 64 - _slotBits));

            var slot = SlotOf(this[number], 64 - _slotBits);
            while (_slots[slot] != 0)
                slot = (slot + 1) & (ulong)(slotCount - 1);
            _slots[slot] = number + 1;
        }
    }
}
