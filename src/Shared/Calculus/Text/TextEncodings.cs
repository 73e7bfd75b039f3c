using System.Text;

namespace GlobalVars.Calculus.Text;

/// <summary>Tells how a text file was saved.</summary>
internal static class TextEncodings
{
    public static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>The wide encoding that the start of a file shows, or null for a byte encoding such as UTF-8.</summary>
    public static Encoding? Detect(ReadOnlySpan<byte> start, out int preamble)
    {
        (var encoding, preamble) = start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            // Without a mark: every input starts with ASCII, and none holds a zero character.
            [not 0, 0, not 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, _, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        return encoding;
    }
}
