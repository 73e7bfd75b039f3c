using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Channels;

/// <summary>Appends the fields of a record. It may overwrite a word past the last of them.</summary>
internal unsafe struct RecordWriter(byte* start)
{
    private byte* _at = start;

    public readonly byte* At => _at;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Byte(byte value) => *_at++ = value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Varint(ulong value) => Compiler.Graphs.Varint.Write(ref _at, value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fixed(FixedWidth width, ulong value)
    {
        width.Append(_at, value);
        _at += width.Bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void State(StateId state) => Whole(state);

    /// <summary>A value as it lies in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Whole<T>(T value)
        where T : unmanaged
    {
        Unsafe.WriteUnaligned(_at, value);
        _at += sizeof(T);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WholeRow(Row row) => Row(new FixedWidth(sizeof(ulong)), row);

    /// <param name="width">Whole words, unless the row is a single one.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Row(FixedWidth width, Row row)
    {
        Debug.Assert(row.Length == 1 || width.Bytes == sizeof(ulong));
        for (var i = 0; i < row.Length; i++)
            width.Append(_at + (i * sizeof(ulong)), row.Words[i]);
        _at += row.Length * width.Bytes;
    }
}
