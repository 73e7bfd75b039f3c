using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// A dictionary from words to plain values, in an arena. Its entries are numbered in the order they came.
/// </summary>
internal sealed class WordMap<TValue>(Arena arena)
    where TValue : unmanaged
{
    private readonly RowTable _keys = new(arena, StateShape.Fixed(64));
    private readonly NativeList<TValue> _values = new(arena);

    public long Count => _values.Count;

    public ulong KeyAt(long entry) => _keys.Log.Word(entry);

    public TValue ValueAt(long entry) => _values[entry];

    /// <summary>The value for a key, which is <paramref name="first"/> if the key is new.</summary>
    public ref TValue GetOrAdd(ulong key, TValue first)
    {
        var entry = _keys.Add([key]);
        if (entry == _values.Count)
            _values.Add(first);

        return ref _values[entry];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TValue? Find(ulong key)
    {
        var entry = _keys.Find([key]);
        return entry == RowTable.Absent ? null : _values[entry];
    }

    public void Clear()
    {
        _keys.Clear();
        _values.Clear();
    }
}
