using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Orders the symmetric values of a state by <i>colours</i>: hashes of what the state says of them, which no
/// permutation changes. Values of one sort with one colour are a <i>tie</i>.
/// </summary>
/// <param name="free">The values that may be permuted, in ascending order. Any other has a colour of its own.</param>
/// <param name="sortEnds">Where those of each sort end in <paramref name="free"/>.</param>
internal sealed class Colouring(StateFacts facts, int values, int[] free, int[] sortEnds)
{
    private const int LongestCountingSort = 8;
    private const int LongestInsertionSort = 64;

    private readonly int[] _pinned = [.. Enumerable.Range(0, values).Except(free)];

    // The free values, by sort and then by colour, and their colours in that order.
    private readonly int[] _order = new int[free.Length];
    private readonly ulong[] _sorted = new ulong[free.Length];
    private readonly ulong[] _keys = new ulong[LongestCountingSort];
    private ulong[] _colours = new ulong[values];
    private ulong[] _spare = new ulong[values];

    /// <summary>Whether some tie has a linked value. The values of any other tie are twins.</summary>
    public bool HasLinkedTie { get; private set; }

    public void Start()
    {
        facts.Colour(_colours);
        foreach (var value in _pinned)
            _colours[value] = Mixing.Of((ulong)value);
        Refine();
    }

    /// <summary>Becomes the other colouring, with one value singled out from its tie.</summary>
    /// <param name="depth">How many have been singled out before.</param>
    public void Individualise(Colouring other, int value, int depth)
    {
        other._colours.CopyTo(_colours, 0);
        _colours[value] = Mixing.Of(_colours[value] + (ulong)depth);
        Refine();
    }

    /// <summary>
    /// Gives each tied value the colours of all those that links among tied values connect it with. Refining alone
    /// cannot tell a ring of three from a ring of four, and a search would try such rings in every order.
    /// </summary>
    public void SplitByComponents()
    {
        Span<bool> isTied = stackalloc bool[values];
        for (var place = 0; place < free.Length; )
        {
            var tie = TieAt(place);
            foreach (var value in tie)
                isTied[value] = tie.Length > 1;
            place += tie.Length;
        }

        var components = facts.ComponentsAmong(isTied);
        var sums = _spare.AsSpan();
        sums.Clear();
        foreach (var value in free)
            sums[components.LeastWith(value)] += Mixing.Of(_colours[value]);
        foreach (var value in free)
            _colours[value] = Mixing.Of(_colours[value] + sums[components.LeastWith(value)]);
        Refine();
    }

    /// <summary>The values that have the colour of the one at this place in the order, from that one on.</summary>
    public ReadOnlySpan<int> TieAt(int place)
    {
        var sort = 0;
        while (sortEnds[sort] <= place)
            sort++;
        var end = place + 1;
        while (end < sortEnds[sort] && _sorted[end] == _sorted[place])
            end++;
        return _order.AsSpan(place..end);
    }

    /// <summary>Gives each free value its place in the order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Label(Span<int> labelling)
    {
        for (var place = 0; place < free.Length; place++)
            labelling[_order[place]] = free[place];
    }

    // A successor is nearly in order, since the state before it was.
    private static void InsertionSort(Span<ulong> colours, Span<int> values)
    {
        for (var next = 1; next < colours.Length; next++)
        {
            var colour = colours[next];
            var value = values[next];
            var place = next;
            for (; place > 0 && colours[place - 1] > colour; place--)
            {
                colours[place] = colours[place - 1];
                values[place] = values[place - 1];
            }

            colours[place] = colour;
            values[place] = value;
        }
    }

    // Spreads colours along the links for as long as that may break a tie.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refine()
    {
        var tiesBefore = int.MaxValue;
        for (var ties = Sort(); HasLinkedTie && ties < tiesBefore; ties = Sort())
        {
            tiesBefore = ties;
            facts.Spread(_colours, _spare);
            (_colours, _spare) = (_spare, _colours);
        }
    }

    // Returns how many values have the colour of the one before them, if that matters: where there are links.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sort()
    {
        var start = 0;
        foreach (var end in sortEnds)
        {
            if (end - start <= LongestCountingSort)
                SortByCounting(start, end);
            else
                SortByMoving(start, end);
            start = end;
        }

        HasLinkedTie = false;
        return facts.HasLinks ? CountTies() : 0;
    }

    // A value's place is the number of those that come before it. That takes no branch that could be mispredicted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SortByCounting(int start, int end)
    {
        var values = free.AsSpan(start..end);
        // The lowest bits of a key are its place, so that all keys differ.
        var keys = _keys.AsSpan(0, LongestCountingSort);
        for (var i = 0; i < values.Length; i++)
            keys[i] = (_colours[values[i]] & ~(ulong)(LongestCountingSort - 1)) | (uint)i;

        var low = Vector256.Create<ulong>(keys);
        var high = Vector256.Create<ulong>(keys[Vector256<ulong>.Count..]);
        var inUse = (1u << values.Length) - 1;
        for (var i = 0; i < values.Length; i++)
        {
            var key = Vector256.Create(keys[i]);
            var belowInLow = Vector256.LessThan(low, key).ExtractMostSignificantBits();
            var belowInHigh = Vector256.LessThan(high, key).ExtractMostSignificantBits() << Vector256<ulong>.Count;
            var place = start + BitOperations.PopCount((belowInLow | belowInHigh) & inUse);
            _order[place] = values[i];
            _sorted[place] = _colours[values[i]];
        }
    }

    private void SortByMoving(int start, int end)
    {
        var order = _order.AsSpan(start..end);
        var colours = _sorted.AsSpan(start..end);
        free.AsSpan(start..end).CopyTo(order);
        for (var place = 0; place < order.Length; place++)
            colours[place] = _colours[order[place]];

        if (colours.Length <= LongestInsertionSort)
            InsertionSort(colours, order);
        else
            colours.Sort(order);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountTies()
    {
        var isLinked = facts.IsLinked;
        var ties = 0;
        var start = 0;
        foreach (var end in sortEnds)
        {
            for (var place = start + 1; place < end; place++)
            {
                var isTie = _sorted[place] == _sorted[place - 1];
                ties += Unsafe.BitCast<bool, byte>(isTie);
                HasLinkedTie |= isTie & (isLinked[_order[place]] | isLinked[_order[place - 1]]);
            }

            start = end;
        }

        return ties;
    }
}
