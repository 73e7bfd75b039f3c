using GlobalVars.Calculus.Text;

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
    internal static Diagnostic At(Location at, string message)
    {
        if (at.Source is null)
            return new Diagnostic(message);
        const int Window = 100;
        var (line, column, text) = at.Source.Locate(at.Start);
        var from = text.Length > 2 * Window ? Math.Max(0, column - 1 - Window) : 0;
        var shown = string.Concat(text.Skip(from).Take(2 * Window).Select(c => char.IsControl(c) ? ' ' : c));
        var indent = column - 1 - from;
        var marks = new string('^', Math.Max(1, Math.Min(at.Length, shown.Length - indent)));
        return new Diagnostic(message, at.Source.Name, line, column, $"{shown}\n{new string(' ', indent)}{marks}");
    }

    /// <summary>The fault as a compiler prints it: <c>file:line:column: error: message</c> and the excerpt.</summary>
    public override string ToString()
    {
        var place = File is null
            ? ""
            : $"{File}{(Line is null ? "" : $":{Line}")}{(Column is null ? "" : $":{Column}")}: ";
        var excerpt = Excerpt is null ? "" : "\n  " + Excerpt.Replace("\n", "\n  ", StringComparison.Ordinal);
        return $"{place}error: {Message}{excerpt}";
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
