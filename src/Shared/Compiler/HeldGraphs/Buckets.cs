using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>Items sorted by small keys, by counting.</summary>
internal sealed class Buckets<T>
    where T : unmanaged
{
    private readonly int[] _starts;
    private readonly T[] _items;

    /// <param name="keys">One for each item, below <paramref name="count"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Buckets(int count, ReadOnlySpan<int> keys, ReadOnlySpan<T> items)
    {
        WorkBudget.Require(((long)count * sizeof(int)) + ((long)items.Length * Unsafe.SizeOf<T>()));
        _starts = new int[count + 1];
        _items = new T[items.Length];
        foreach (var key in keys)
            _starts[key]++;

        // Each is then where its bucket ends, and filling it from the back brings it to the start.
        for (var key = 1; key <= count; key++)
            _starts[key] += _starts[key - 1];

        for (var i = items.Length - 1; i >= 0; i--)
            _items[--_starts[keys[i]]] = items[i];
    }

    public ReadOnlySpan<T> this[int key] => _items.AsSpan(_starts[key].._starts[key + 1]);
}
