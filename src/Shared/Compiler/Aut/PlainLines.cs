using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Aut;

/// <summary>
/// Reads the lines of an <c>.aut</c> file that are as tools write them, and whose labels are known. It changes nothing
/// but itself, so several can read the parts of a file at once. Any other line, right or wrong, stops it.
/// </summary>
/// <param name="labels">The number of each label by all that stands between its commas.</param>
internal sealed class PlainLines(ulong states, Dictionary<byte[], int> labels)
{
    public ListedEdgeBuffer Edges { get; } = new();

    /// <summary>How many lines it has read.</summary>
    public int Count { get; private set; }

    /// <summary>Their length, with their line breaks.</summary>
    public int Bytes { get; private set; }

    /// <summary>Forgets what it has read before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<byte> text)
    {
        var known = labels.GetAlternateLookup<ReadOnlySpan<byte>>();
        var rest = text.Length;
        var count = 0;
        Edges.Clear();
        for (; LineOf(text[^rest..], out var length) is [(byte)'(', .. var inner, (byte)')']; count++)
        {
            var source = AutText.TakeLeadingNumber(ref inner);
            var target = AutText.TakeTrailingNumber(ref inner);
            if (source >= states || target >= states || !known.TryGetValue(inner, out var label))
                break;

            Edges.Add(new ListedEdge(source, (ulong)label, target));
            rest -= length;
        }

        (Count, Bytes) = (count, text.Length - rest);
    }

    // Empty unless it ends in LF or CRLF.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> LineOf(ReadOnlySpan<byte> text, out int lengthWithBreak)
    {
        var length = text.IndexOfAny((byte)'\n', (byte)'\r');
        lengthWithBreak = length + (length >= 0 && text[length] == '\r' ? 2 : 1);
        return length >= 0 && lengthWithBreak <= text.Length && text[lengthWithBreak - 1] == '\n' ? text[..length] : [];
    }
}
