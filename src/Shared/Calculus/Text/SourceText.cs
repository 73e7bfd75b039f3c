using System.Text;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Text;

/// <summary>A named piece of input, with every kind of line break turned into <c>\n</c>.</summary>
internal sealed class SourceText(string name, string text)
{
    public string Name { get; } = name;

    public string Text { get; } = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    /// <summary>The bytes were not Unicode, so what a character beyond ASCII stands for is a guess.</summary>
    public bool IsLegacy { get; private init; }

    /// <summary>
    /// Whether it is another file than the one that the user has named, so that a line must say which.
    /// </summary>
    public bool IsImported { get; init; }

    private int[] LineStarts =>
        field ??= [0, .. Enumerable.Range(0, Text.Length).Where(i => Text[i] == '\n').Select(i => i + 1)];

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

    /// <summary>Bytes that <see cref="Decode"/> reads as this text.</summary>
    public byte[] Encode() => (IsLegacy ? TextEncodings.Windows1252 : Encoding.UTF8).GetBytes(Text);

    public SourceText AsImported() => new(Name, Text) { IsLegacy = IsLegacy, IsImported = true };

    /// <summary>The line and column of an offset, both from 1, and the text of that line.</summary>
    public (int Line, int Column, ReadOnlyMemory<char> Text) Locate(int offset)
    {
        var (line, column) = PlaceOf(offset);
        return (line, column, Text.AsMemory(LineStarts[line - 1]..EndOfLine(line)));
    }

    /// <summary>Both count from 1, and the column in UTF-16 code units.</summary>
    public (int Line, int Column) PlaceOf(int offset)
    {
        var index = Array.BinarySearch(LineStarts, offset);
        if (index < 0)
            index = ~index - 1;
        return (index + 1, offset - LineStarts[index] + 1);
    }

    /// <summary>A place beyond the end of its line, or of the text, is that end.</summary>
    public int OffsetOf(int line, int column)
    {
        if (line < 1 || line > LineStarts.Length)
            return line < 1 ? 0 : Text.Length;

        var start = LineStarts[line - 1];
        return start + Math.Clamp(column - 1, 0, EndOfLine(line) - start);
    }

    private int EndOfLine(int line) => line < LineStarts.Length ? LineStarts[line] - 1 : Text.Length;
}

/// <summary>A stretch of a source. The default value stands for no position.</summary>
internal readonly record struct Location(SourceText? Source, int Start, int Length)
{
    public int End => Start + Length;

    public string Text => Source?.Text.Substring(Start, Length) ?? "";

    /// <summary>Such as "line 3", or "line 3 of nodes.gvpa" in an imported file. It needs a source.</summary>
    public string LineInWords => $"line {Source!.PlaceOf(Start).Line}{(Source.IsImported ? $" of {Source.Name}" : "")}";

    /// <summary>Whether a cursor at this offset is in it, or at either end.</summary>
    public bool Touches(int offset) => Start <= offset && offset <= End;

    public bool Contains(Location part) => Source == part.Source && Start <= part.Start && part.End <= End;

    public Location To(Location last) => this with { Length = last.End - Start };
}
