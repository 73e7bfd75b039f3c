using System.Text;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Text;

/// <summary>A named piece of input, with every kind of line break turned into <c>\n</c>.</summary>
internal sealed class SourceText(string name, string text)
{
    private int[]? _lineStarts;

    public string Name { get; } = name;

    public string Text { get; } = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    /// <summary>The bytes were not Unicode, so what a character beyond ASCII stands for is a guess.</summary>
    public bool IsLegacy { get; private init; }

    public static SourceText Decode(string name, ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > Limits.SourceBytes)
            throw new ModelException(
                $"the file is larger than the limit of {Limits.SourceBytes >> 20} MB for a model",
                name
            );

        var encoding = TextEncodings.Detect(bytes, out var preamble);
        var content = bytes[preamble..];
        var isLegacy = encoding is null && !System.Text.Unicode.Utf8.IsValid(content);
        encoding ??= isLegacy ? TextEncodings.Windows1252 : Encoding.UTF8;
        return new SourceText(name, encoding.GetString(content)) { IsLegacy = isLegacy };
    }

    /// <summary>The line and column of an offset, both from 1, and the text of that line.</summary>
    public (int Line, int Column, string Text) Locate(int offset)
    {
        _lineStarts ??= [0, .. Enumerable.Range(0, Text.Length).Where(i => Text[i] == '\n').Select(i => i + 1)];
        var line = Array.BinarySearch(_lineStarts, offset);
        if (line < 0)
            line = ~line - 1;
        var start = _lineStarts[line];
        var end = line + 1 < _lineStarts.Length ? _lineStarts[line + 1] - 1 : Text.Length;
        return (line + 1, offset - start + 1, Text[start..end]);
    }
}

/// <summary>A stretch of a source. The default value stands for no position.</summary>
internal readonly record struct Location(SourceText? Source, int Start, int Length)
{
    public int End => Start + Length;

    public string Text => Source?.Text.Substring(Start, Length) ?? "";

    public Location To(Location last) => this with { Length = last.End - Start };
}
