using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Channels;

/// <summary>Reads what a <see cref="RecordWriter"/> wrote. A copy reads on from the same place by itself.</summary>
/// <param name="scratch">One word, into which rows of one word are unpacked.</param>
internal unsafe struct RecordReader(byte* start, byte* end, ulong* scratch)
{
    private byte* _at = start;

    public readonly byte* At => _at;

    public readonly long BytesLeft => end - _at;

    public readonly bool HasMore
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert(_at <= end, "A record runs past the end of its batch.");
            return _at < end;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Byte() => *_at++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Varint() => Compiler.Graphs.Varint.Read(ref _at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Fixed(FixedWidth width)
    {
        var value = width.Read(_at);
        _at += width.Bytes;
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateId State() => Whole<StateId>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Whole<T>()
        where T : unmanaged
    {
        var value = Unsafe.ReadUnaligned<T>(_at);
        _at += sizeof(T);
        return value;
    }

    /// <summary>A row of one word. It is valid until the next is read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row PackedRow(FixedWidth width)
    {
        *scratch = Fixed(width);
        return new Row(scratch, 1);
    }

    /// <summary>A row of whole words, where it lies in the batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row WholeRow(StateShape shape)
    {
        var row = shape.RowAt((ulong*)_at);
        _at += row.Length * sizeof(ulong);
        return row;
    }
}
