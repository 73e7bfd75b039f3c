using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GlobalVars.Compiler.Graphs;

/// <summary>An edge of a file, by its numbers there. As bytes it is three <see cref="Varint"/>s.</summary>
internal readonly unsafe record struct ListedEdge(ulong Source, ulong Label, ulong Target)
{
    public const int MostBytes = 3 * Varint.MostBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ListedEdge Read(ref byte* at) => new(Varint.Read(ref at), Varint.Read(ref at), Varint.Read(ref at));

    /// <summary>The length of the edge that starts here. It looks at a whole vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int BytesAt(byte* at)
    {
        var lastBytes = ~Vector256.Load(at).ExtractMostSignificantBits();
        var afterSource = lastBytes & (lastBytes - 1);
        var afterLabel = afterSource & (afterSource - 1);
        return BitOperations.TrailingZeroCount(afterLabel) + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref byte* at)
    {
        Varint.Write(ref at, Source);
        Varint.Write(ref at, Label);
        Varint.Write(ref at, Target);
    }
}

/// <summary>Edges in a row that leave one state.</summary>
internal readonly ref struct ListedRun(ulong source, int edges, ReadOnlySpan<byte> bytes)
{
    public ulong Source { get; } = source;

    public int Edges { get; } = edges;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;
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

    /// <param name="edges">Whole ones.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAll(ReadOnlySpan<byte> edges)
    {
        if (_bytes.Length - Length < edges.Length)
            Array.Resize(ref _bytes, 2 * (Length + edges.Length));

        edges.CopyTo(_bytes.AsSpan(Length));
        Length += edges.Length;
    }
}

/// <summary>Reads edges from a stream, which it leaves open.</summary>
internal sealed unsafe class ListedEdgeReader(Stream input)
{
    private const int BufferBytes = 1 << 16;
    private const int SpareBytes = 32;

    // Zeros follow the bytes that were read, so an edge that is cut off ends within the buffer.
    private readonly byte[] _buffer = new byte[BufferBytes + SpareBytes];
    private int _start;
    private int _end;

    /// <exception cref="EndOfStreamException">There is none.</exception>
    public ListedEdge Next()
    {
        fixed (byte* edge = NextRun(mostEdges: 1).Bytes)
        {
            var at = edge;
            return ListedEdge.Read(ref at);
        }
    }

    /// <summary>
    /// The next edge, and some that follow it and have the same source. Their bytes hold until the next call.
    /// </summary>
    /// <exception cref="EndOfStreamException">There is none.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ListedRun NextRun(long mostEdges)
    {
        if (_end - _start < ListedEdge.MostBytes)
            Refill();

        fixed (byte* buffer = _buffer)
        {
            var first = _start;
            var source = SourceAt(buffer + first);
            var (next, edges) = (first, 0);
            do
            {
                next += ListedEdge.BytesAt(buffer + next);
                edges++;
            } while (edges < mostEdges && _end - next >= ListedEdge.MostBytes && SourceAt(buffer + next) == source);

            _start = next <= _end ? next : throw new EndOfStreamException();
            return new ListedRun(source, edges, _buffer.AsSpan(first..next));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SourceAt(byte* edge) => Varint.Read(ref edge);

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
        _buffer.AsSpan(_end, SpareBytes).Clear();
    }
}
