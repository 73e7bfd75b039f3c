using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>
/// Numbers rows of words in the order in which they come. Threads may share it once nothing is added.
/// </summary>
internal sealed class RowNumbers
{
    private const int NoRow = -1;
    private const int FirstSlots = 16;

    private readonly GrowingArray<ulong> _words = new();

    // Where each row starts, and then where the last ends.
    private readonly GrowingArray<int> _starts = new();
    private int[] _slots = EmptySlots(FirstSlots);

    public RowNumbers() => _starts.Add(0);

    public int Count => _starts.Count - 1;

    /// <summary>It holds until the next row is added.</summary>
    public ReadOnlySpan<ulong> this[int number] => _words.Span[_starts[number].._starts[number + 1]];

    public int? Find(ReadOnlySpan<ulong> row) => _slots[SlotOf(row)] is not NoRow and var number ? number : null;

    public int Add(ReadOnlySpan<ulong> row)
    {
        ref var slot = ref _slots[SlotOf(row)];
        if (slot != NoRow)
            return slot;

        var number = slot = Count;
        _words.AddAll(row);
        _starts.Add(_words.Count);
        if (Count > _slots.Length / 2)
            Grow();

        return number;
    }

    public void Clear()
    {
        _words.Truncate(0);
        _starts.Truncate(1);
        Array.Fill(_slots, NoRow);
    }

    private static int[] EmptySlots(int count)
    {
        WorkBudget.Require((long)count * sizeof(int));
        var slots = GC.AllocateUninitializedArray<int>(count);
        Array.Fill(slots, NoRow);
        return slots;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SlotOf(ReadOnlySpan<ulong> row)
    {
        var hash = 0UL;
        foreach (var word in row)
            hash = Mixing.Of(hash + word);

        var mask = _slots.Length - 1;
        var slot = (int)hash & mask;
        while (_slots[slot] != NoRow && !this[_slots[slot]].SequenceEqual(row))
            slot = (slot + 1) & mask;

        return slot;
    }

    private void Grow()
    {
        _slots = EmptySlots(2 * _slots.Length);
        for (var number = 0; number < Count; number++)
            _slots[SlotOf(this[number])] = number;
    }
}
