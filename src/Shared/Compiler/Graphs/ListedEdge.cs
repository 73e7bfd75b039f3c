using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>An edge of a file, by its numbers there. As bytes it is three <see cref="Varint"/>s.</summary>
internal readonly unsafe record struct ListedEdge(ulong Source, ulong Label, ulong Target)
{
    public const int MostBytes = 3 * Varint.MostBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ListedEdge Read(ref byte* at) => new(Varint.Read(ref at), Varint.Read(ref at), Varint.Read(ref at));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref byte* at)
    {
        Varint.Write(ref at, Source);
        Varint.Write(ref at, Label);
        Varint.Write(ref at, Target);
    }
}

/// <summary>Collects the bytes of some edges.</summary>
internal sealed unsafe class ListedEdgeBuffer
{
    private byte[] _bytes = new byte[ListedEdge.MostBytes];

    public int Length { get; private set; }

    /// <summary>They hold until the next change.</summary>
    public ReadOnlyMemory<byte> Bytes => _bytes.AsMemory(0, Length);

    public void Clear() => Length = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ListedEdge edge)
    {
        if (_bytes.Length - Length < ListedEdge.MostBytes)
            Array.Resize(ref _bytes, 2 * _bytes.Length);

        fixed (byte* start = _bytes)
        {
            var at = start + Length;
            edge.Write(ref at);
            Length = (int)(at - start);
        }
    }
}

/// <summary>Reads edges from a stream, which it leaves open.</summary>
internal sealed unsafe class ListedEdgeReader(Stream input)
{
    private const int BufferBytes = 1 << 16;

    // Zeros follow the bytes that were read, so an edge that is cut off ends within the buffer.
    private readonly byte[] _buffer = new byte[BufferBytes + ListedEdge.MostBytes];
    private int _start;
    private int _end;

    /// <exception cref="EndOfStreamException">There is none.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ListedEdge Next()
    {
        if (_end - _start < ListedEdge.MostBytes)
            Refill();

        fixed (byte* buffer = _buffer)
        {
            var at = buffer + _start;
            var edge = ListedEdge.Read(ref at);
            _start = (int)(at - buffer);
            return _start <= _end ? edge : throw new EndOfStreamException();
        }
    }

    private void Refill()
    {
        var left = _end - _start;
        _buffer.AsSpan(_start, left).CopyTo(_buffer);
        var added = input.ReadAtLeast(
            _buffer.AsSpan(left..BufferBytes),
            ListedEdge.MostBytes,
            throwOnEndOfStream: false
        );
        (_start, _end) = (0, left + added);
        _buffer.AsSpan(_end, ListedEdge.MostBytes).Clear();
    }
}
