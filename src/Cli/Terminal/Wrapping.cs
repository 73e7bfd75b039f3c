using System.Globalization;
using System.Text;

namespace GlobalVars.Cli.Terminal;

/// <summary>Fits text to the columns of a terminal.</summary>
internal static class Wrapping
{
    // Where a text may be broken, the best first. A line ends after one, without its last space.
    private static readonly string[] Breaks = [" → ", " || ", " + ", "; ", " | ", ", ", " ", ".", "(", "["];

    /// <summary>At least one line, each of at most so many columns.</summary>
    public static List<string> Lines(string text, int width)
    {
        width = Math.Max(2, width);
        var lines = new List<string>();
        var line = new StringBuilder();
        var used = 0;
        foreach (var piece in Pieces(text.ReplaceLineEndings(" "), width, level: 0))
        {
            if (used > 0 && used + WidthOf(piece.TrimEnd()) > width)
            {
                lines.Add(line.ToString().TrimEnd());
                line.Clear();
                used = 0;
            }

            line.Append(piece);
            used += WidthOf(piece);
        }

        lines.Add(line.ToString().TrimEnd());
        return lines;
    }

    /// <summary>
    /// Writes a text after a prefix, and its further lines under its start or so many columns further in.
    /// </summary>
    public static void Write(TextWriter output, string prefix, string text, int width, int hanging = 0)
    {
        var room = width - WidthOf(prefix);
        var indent = new string(' ', WidthOf(prefix) + hanging);
        foreach (var line in Lines(text, WidthOf(text) <= room ? room : room - hanging))
        {
            output.WriteLine((prefix + line).TrimEnd());
            prefix = indent;
        }
    }

    public static int WidthOf(string text)
    {
        if (Ascii.IsValid(text))
            return text.Length;

        var width = 0;
        foreach (var rune in text.EnumerateRunes())
            width += WidthOf(rune);
        return width;
    }

    public static string Padded(string text, int width) => text + new string(' ', Math.Max(0, width - WidthOf(text)));

    // Marks take no column. The scripts of East Asia, and pictographs, take two.
    private static int WidthOf(Rune rune)
    {
        if (Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format)
            return 0;

        var isWide =
            rune.Value
            is (>= 0x1100 and <= 0x115F)
                or (>= 0x2E80 and <= 0xA4CF)
                or (>= 0xAC00 and <= 0xD7A3)
                or (>= 0xF900 and <= 0xFAFF)
                or (>= 0xFF00 and <= 0xFF60)
                or (>= 0x1F300 and <= 0x1FAFF)
                or (>= 0x20000 and <= 0x3FFFD);
        return isWide ? 2 : 1;
    }

    // A piece is broken at a worse place only if it has no line to fit in.
    private static IEnumerable<string> Pieces(string text, int width, int level)
    {
        if (WidthOf(text.TrimEnd()) <= width)
            return [text];
        if (level == Breaks.Length)
            return text.EnumerateRunes().Select(rune => rune.ToString());

        var parts = text.Split(Breaks[level]);
        return parts.SelectMany(
            (part, i) => Pieces(i < parts.Length - 1 ? part + Breaks[level] : part, width, level + 1)
        );
    }
}
