using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>A list that asks the <see cref="WorkBudget"/> before it grows.</summary>
internal sealed class GrowingArray<T>
    where T : unmanaged
{
    private const int FewestItems = 16;

    private T[] _items = [];

    public int Count { get; private set; }

    public Span<T> Span => _items.AsSpan(0, Count);

    public ref T this[int place] => ref Span[place];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count == _items.Length)
            Grow(Count + 1L);

        _items[Count++] = item;
    }

    public void AddAll(ReadOnlySpan<T> items)
    {
        if (items.Length > _items.Length - Count)
            Grow((long)Count + items.Length);

        items.CopyTo(_items.AsSpan(Count));
        Count += items.Length;
    }

    public void Truncate(int count)
    {
        Debug.Assert(count <= Count);
        Count = count;
    }

    private void Grow(long needed)
    {
        if (needed > Array.MaxLength)
            throw new LimitException($"a table of one process would pass the limit of {Array.MaxLength:N0} entries");

        var length = (int)Math.Clamp(2 * needed, FewestItems, Array.MaxLength);
        WorkBudget.Require((long)length * Unsafe.SizeOf<T>());
        Array.Resize(ref _items, length);
    }
}

internal static class GrowingArrays
{
    /// <summary>Sorts the items from some place on, and keeps each of them once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MakeSet(this GrowingArray<ulong> items, int first = 0)
    {
        var span = items.Span[first..];
        span.Sort();

        var kept = 0;
        foreach (var item in span)
        {
            if (kept == 0 || span[kept - 1] != item)
                span[kept++] = item;
        }

        items.Truncate(first + kept);
    }
}
