using System.Runtime.CompilerServices;
using System.Text;

namespace GlobalVars.Compiler.Aut;

/// <summary>The pieces of a line of an <c>.aut</c> file, as UTF-8.</summary>
internal static class AutText
{
    private const int MostShownBytes = 60;

    // A no-break space is this byte in a Windows code page, and the same after a lead byte in UTF-8.
    private const byte NoBreakSpace = 0xA0;
    private const byte Utf8Lead = 0xC2;
    private const byte FirstNonAscii = 0x80;

    /// <summary>It is called several times for each line, and mostly finds nothing to do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && IsVisibleAscii(text[0]) && IsVisibleAscii(text[^1]) ? text : TrimSpaces(text);

    /// <summary>The start of a piece, fit for a message.</summary>
    public static string Shown(ReadOnlySpan<byte> text)
    {
        var start = Encoding.UTF8.GetString(text[..Math.Min(text.Length, MostShownBytes)]);
        var printable = string.Concat(start.Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > MostShownBytes ? printable + "…" : printable;
    }

    private static bool IsVisibleAscii(byte character) => character is > (byte)' ' and < FirstNonAscii;

    private static ReadOnlySpan<byte> TrimSpaces(ReadOnlySpan<byte> text)
    {
        text = text.Trim(" \t\f\u001A"u8);
        if (text.IsEmpty || (text[0] < FirstNonAscii && text[^1] < FirstNonAscii))
            return text;

        while (text is [Utf8Lead, NoBreakSpace, ..] or [NoBreakSpace, ..])
        {
            var length = text[0] == Utf8Lead ? 2 : 1;
            text = text[length..].TrimStart(" \t"u8);
        }
        while (text is [.., Utf8Lead, NoBreakSpace] or [.., < FirstNonAscii, NoBreakSpace])
        {
            var length = text[^2] == Utf8Lead ? 2 : 1;
            text = text[..^length].TrimEnd(" \t"u8);
        }
        return text;
    }
}

/// <summary>
/// <c>(first, middle, last)</c>. It is split at the first comma and at the last, so the middle may hold anything.
/// </summary>
internal readonly ref struct Triple
{
    public ReadOnlySpan<byte> First { get; private init; }

    public ReadOnlySpan<byte> Middle { get; private init; }

    public ReadOnlySpan<byte> Last { get; private init; }

    public static bool TrySplit(ReadOnlySpan<byte> text, out Triple triple)
    {
        var firstComma = text.IndexOf((byte)',');
        var lastComma = text.LastIndexOf((byte)',');
        if (text is not [(byte)'(', .., (byte)')'] || firstComma == lastComma)
        {
            triple = default;
            return false;
        }

        triple = new Triple
        {
            First = text[1..firstComma],
            Middle = text[(firstComma + 1)..lastComma],
            Last = text[(lastComma + 1)..^1],
        };
        return true;
    }
}
