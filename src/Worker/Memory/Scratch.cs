using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// A reusable buffer of adjacent values, charged to an arena as it grows. Pointers into it hold until it grows again.
/// </summary>
internal sealed unsafe class Scratch<T>(Arena arena)
    where T : unmanaged
{
    private const int FewestItems = 64;

    // Pinned for life.
    private T[] _items = [];

    public T* Start { get; private set; }

    public int Count { get; private set; }

    public Span<T> Span => new(Start, Count);

    public void Clear() => Count = 0;

    public void Truncate(int count)
    {
        Debug.Assert(count <= Count);
        Count = count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        *Reserve(1) = item;
        Count++;
    }

    /// <summary>Room for so many more values. <see cref="Advance"/> takes in those that were written there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Reserve(long more)
    {
        if (Count + more > _items.Length)
            Grow(Count + more);

        return Start + Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(int written)
    {
        Count += written;
        Debug.Assert(Count <= _items.Length, "Written past the reserved room.");
    }

    private void Grow(long needed)
    {
        if (needed > Array.MaxLength)
            throw new LimitException("the edges of one state are too many to hold at once");

        var length = (int)Math.Clamp(needed + (needed / 2), FewestItems, Array.MaxLength);
        arena.Charge((long)(length - _items.Length) * sizeof(T));

        var grown = GC.AllocateUninitializedArray<T>(length, pinned: true);
        Span.CopyTo(grown);
        _items = grown;
        Start = (T*)Unsafe.AsPointer(ref grown[0]);
    }
}
