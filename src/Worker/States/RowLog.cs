using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>Rows of one shape, such as states or signatures, in the order they were added. They never move.</summary>
internal sealed unsafe class RowLog
{
    // The rows themselves or, if their length varies, their addresses in _words.
    private readonly NativeLog _entries;
    private readonly NativeLog _words;
    private readonly FixedWidth _word;

    public RowLog(Arena arena, StateShape shape)
    {
        Shape = shape;
        _word = new StateCodec(shape).Word;
        _entries = new NativeLog(arena, shape.IsVariable ? sizeof(ulong*) : shape.Words * _word.Bytes);
        _words = new NativeLog(arena, sizeof(ulong));
    }

    public StateShape Shape { get; }

    public long Count => _entries.Count;

    /// <param name="scratch">One word, into which a row of one word is unpacked.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row Read(long position, ulong* scratch)
    {
        if (!Shape.IsOneWord)
            return Shape.RowAt(Wide(position));

        *scratch = Word(position);
        return new Row(scratch, 1);
    }

    public void Clear()
    {
        _entries.Truncate(0);
        _words.Truncate(0);
    }

    /// <summary>What to prefetch for a row. The position need not be one in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* AddressOf(long position) => _entries.AddressOf(position);

    /// <summary>For rows of one word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Word(long position) => _word.Read(_entries[position]);

    /// <summary>For all other rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Wide(long position) => Shape.IsVariable ? *(ulong**)_entries[position] : (ulong*)_entries[position];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendWord(ulong row) => _word.Append(_entries.Append(), row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(Row row)
    {
        if (Shape.IsOneWord)
            AppendWord(*row.Words);
        else
            AppendWide(row);
    }

    public void AppendWide(Row row)
    {
        Debug.Assert(!Shape.IsOneWord && row.Length == Shape.WordsOf(row.Words));
        var copy = (ulong*)(Shape.IsVariable ? _words.AppendRun(row.Length) : _entries.Append());
        for (var i = 0; i < row.Length; i++)
            copy[i] = row.Words[i];

        if (Shape.IsVariable)
            *(ulong**)_entries.Append() = copy;
    }
}
