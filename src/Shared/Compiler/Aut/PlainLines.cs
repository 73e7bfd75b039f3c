using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Aut;

/// <summary>
/// Reads the lines of an <c>.aut</c> file that are as tools write them, and whose labels are known. It changes nothing
/// but itself, so several can read the parts of a file at once. Any other line, right or wrong, stops it.
/// </summary>
/// <param name="labels">The number of each label by all that stands between its commas.</param>
internal sealed unsafe class PlainLines(ulong states, Dictionary<byte[], int> labels)
{
    private const int RecentLabels = 1 << 12;

    // By a hash of the text, in front of the dictionary.
    private readonly (byte[]? Text, int Number)[] _recent = new (byte[]?, int)[RecentLabels];

    public ListedEdgeBuffer Edges { get; } = new();

    /// <summary>How many lines it has read.</summary>
    public int Count { get; private set; }

    /// <summary>Their length, with their line breaks.</summary>
    public int Bytes { get; private set; }

    /// <summary>Forgets what it has read before.</summary>
    /// <param name="text">Whole lines from <see cref="LineReader.Peek"/>, so it may look past their end.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<byte> text)
    {
        Debug.Assert(text is [] or [.., (byte)'\n' or (byte)'\r']);
        Edges.Clear();
        fixed (byte* start = text)
        {
            var line = start;
            var end = start + text.Length;
            var count = 0;
            for (; line < end && ReadLine(line, end) is var next && next is not null; count++)
                line = next;

            (Count, Bytes) = (count, (int)(line - start));
        }
    }

    // Returns the first line break. The last comma before that is null if there is none.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* EndOf(byte* line, out byte* lastComma)
    {
        lastComma = null;
        for (var at = line; ; at += Vector256<byte>.Count)
        {
            var bytes = Vector256.Load(at);
            var breaks = PlacesOf('\n', bytes) | PlacesOf('\r', bytes);
            var beforeBreak = ~breaks & (breaks - 1);
            var commas = PlacesOf(',', bytes) & beforeBreak;
            if (commas != 0)
                lastComma = at + BitOperations.Log2(commas);
            if (breaks != 0)
                return at + BitOperations.TrailingZeroCount(breaks);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint PlacesOf(char sought, Vector256<byte> bytes) =>
        Vector256.Equals(bytes, Vector256.Create((byte)sought)).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int HashOf(byte* text, int length)
    {
        var hash = 0UL;
        for (; length > sizeof(ulong); text += sizeof(ulong), length -= sizeof(ulong))
            hash = BitOperations.RotateLeft(hash, 23) + Unsafe.ReadUnaligned<ulong>(text);

        var lastBytes = Unsafe.ReadUnaligned<ulong>(text) << ((sizeof(ulong) - length) * 8);
        return (int)StateHash.Of(hash ^ lastBytes);
    }

    // Returns the start of the next line, or null if this one is not plain.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* ReadLine(byte* line, byte* end)
    {
        var lineBreak = EndOf(line, out var lastComma);
        var lineFeed = *lineBreak == '\r' ? lineBreak + 1 : lineBreak;
        if (*line != '(' || lastComma is null || lineFeed == end || *lineFeed != '\n')
            return null;

        var firstComma = line + 1;
        var source = Digits.Read(ref firstComma);
        if (source >= states || *firstComma != ',' || firstComma + 1 >= lastComma)
            return null;

        var bracket = lastComma[1] == ' ' ? lastComma + 2 : lastComma + 1;
        var target = Digits.Read(ref bracket);
        if (target >= states || *bracket != ')' || bracket + 1 != lineBreak)
            return null;

        if (NumberOf(firstComma + 1, (int)(lastComma - firstComma) - 1) is not { } label)
            return null;

        Edges.Add(new ListedEdge(source, (ulong)label, target));
        return lineFeed + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int? NumberOf(byte* label, int length)
    {
        var text = new ReadOnlySpan<byte>(label, length);
        ref var recent = ref _recent[HashOf(label, length) & (RecentLabels - 1)];
        return text.SequenceEqual(recent.Text) || TryLookUp(text, out recent) ? recent.Number : null;
    }

    private bool TryLookUp(ReadOnlySpan<byte> text, out (byte[]? Text, int Number) label) =>
        labels.GetAlternateLookup<ReadOnlySpan<byte>>().TryGetValue(text, out label.Text, out label.Number);
}
