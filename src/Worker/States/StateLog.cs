using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>States in the order they were added. A state's position is its id within the shard.</summary>
internal sealed unsafe class StateLog
{
    // Holds the states, or if their length varies their addresses in _words.
    private readonly NativeLog _entries;
    private readonly NativeLog _words;
    private readonly Narrow _word;

    public StateLog(Arena arena, StateShape shape)
    {
        (Shape, _word) = (shape, new StateCodec(shape).Word);
        _entries = new NativeLog(arena, _word.Bytes * Math.Max(1, shape.Words));
        _words = new NativeLog(arena, sizeof(ulong));
    }

    public StateShape Shape { get; }

    public long Count => _entries.Count;

    /// <summary>The words of a state. A state of one word is unpacked into <paramref name="scratch"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Read(long id, ulong* scratch)
    {
        if (!Shape.IsOneWord)
            return Wide(id);
        *scratch = Word(id);
        return scratch;
    }

    public ulong[] Copy(long id)
    {
        ulong scratch;
        return Shape.Copy(Read(id, &scratch));
    }

    /// <summary>The order of <see cref="Protocol.Messages.Found"/>.</summary>
    public bool IsBefore(long id, long other)
    {
        ulong first,
            second;
        ulong* a = Read(id, &first),
            b = Read(other, &second);
        return new ReadOnlySpan<ulong>(a, Shape.WordsOf(a)).SequenceCompareTo(
                new ReadOnlySpan<ulong>(b, Shape.WordsOf(b))
            ) < 0;
    }

    public void Clear()
    {
        _entries.Truncate(0);
        _words.Truncate(0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Entry(long id) => _entries[id];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Word(long id) => _word.At(_entries[id]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Wide(long id) => Shape.IsVariable ? *(ulong**)_entries[id] : (ulong*)_entries[id];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendWord(ulong state) => Unsafe.WriteUnaligned(_entries.Append(), state);

    public void Append(ulong* state)
    {
        var words = Shape.WordsOf(state);
        var copy = (ulong*)(Shape.IsVariable ? _words.AppendRun(words) : _entries.Append());
        for (var i = 0; i < words; i++)
            copy[i] = state[i];
        if (Shape.IsVariable)
            *(ulong**)_entries.Append() = copy;
    }
}
