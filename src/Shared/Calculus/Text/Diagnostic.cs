using GlobalVars.Calculus.Text;

// The released name. It belongs to the layer of this folder.
namespace GlobalVars.Calculus;

/// <summary>One fault in an input.</summary>
/// <param name="Message">What is wrong.</param>
/// <param name="File">The input's name, where known.</param>
/// <param name="Line">The line, from 1.</param>
/// <param name="Column">The column, from 1.</param>
/// <param name="Excerpt">The source line, and under it a line that marks the place.</param>
public sealed record Diagnostic(
    string Message,
    string? File = null,
    int? Line = null,
    int? Column = null,
    string? Excerpt = null
)
{
    // Of a longer line, only the part around the fault is shown.
    private const int ExcerptLength = 200;

    /// <summary>
    /// What the excerpt marks, in the source that the fault lies in. It is the start for one without a line.
    /// </summary>
    internal Location PlaceIn(SourceText source)
    {
        var marked = Excerpt is null ? 0 : Excerpt.Length - Excerpt.TrimEnd('^').Length;
        var start = source.OffsetOf(Line ?? 1, Column ?? 1);
        var end = source.OffsetOf(Line ?? 1, (Column ?? 1) + marked);
        var splitsPair = end < source.Text.Length && char.IsLowSurrogate(source.Text[end]);
        return new Location(source, start, end - start + (splitsPair ? 1 : 0));
    }

    internal static Diagnostic At(Location at, string message)
    {
        if (at.Source is null)
            return new Diagnostic(message);

        var (line, column, text) = at.Source.Locate(at.Start);
        return new Diagnostic(message, at.Source.Name, line, column, Mark(text.Span, column - 1, at.Length));
    }

    /// <summary>The fault as a compiler prints it: <c>file:line:column: error: message</c> and the excerpt.</summary>
    public override string ToString() => Show("error");

    /// <param name="severity">Such as "warning".</param>
    internal string Show(string severity)
    {
        var line = Line is null ? "" : $":{Line}";
        var column = Column is null ? "" : $":{Column}";
        var place = File is null ? "" : $"{File}{line}{column}: ";
        var excerpt = Excerpt is null ? "" : "\n  " + Excerpt.Replace("\n", "\n  ", StringComparison.Ordinal);
        return $"{place}{severity}: {Message}{excerpt}";
    }

    private static string Mark(ReadOnlySpan<char> line, int start, int length)
    {
        var skipped = line.Length > ExcerptLength ? Math.Max(0, start - (ExcerptLength / 2)) : 0;
        var part = line.Slice(skipped, Math.Min(ExcerptLength, line.Length - skipped)).ToString();
        var shown = string.Concat(part.Select(c => char.IsControl(c) ? ' ' : c));
        var indent = start - skipped;
        var carets = Math.Max(1, Math.Min(length, shown.Length - indent));
        return $"{shown}\n{new string(' ', indent)}{new string('^', carets)}";
    }
}

/// <summary>An input is wrong: its syntax, names or types, or a value that a state evaluated.</summary>
public sealed class ModelException : Exception
{
    internal ModelException(IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join('\n', diagnostics)) => Diagnostics = diagnostics;

    internal ModelException(Location at, string message)
        : this([Diagnostic.At(at, message)]) { }

    internal ModelException(string message, string? file = null, int? line = null)
        : this([new Diagnostic(message, file, line)]) { }

    /// <summary>The faults, at least one, in source order.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
