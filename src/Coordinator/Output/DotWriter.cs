using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

/// <summary>Graphviz DOT.</summary>
internal sealed class DotWriter(Stream output, LabelTable labels) : TextGraphWriter(output, labels)
{
    // Graphviz reads no quoted string of more than 16 KB, and lays out no node that is wider than about 9,000
    // characters. So a long text is broken into lines, each a string of its own. Escaped, a character takes up to five
    // bytes.
    private const int LongestUnbroken = 2000;
    private const int LineLength = 200;

    public override int CaptionedStates => 2000;

    public override void Begin(long states, long transitions) =>
        Write("digraph lts {\n  node [shape=box, style=rounded];\n  0 [peripheries=2];\n");

    public override void Caption(long state, string text) => Write($"  {state} [label=\"{Escape(text)}\"];\n");

    public override void Edge(long source, LabelId label, long target)
    {
        Write("  "u8);
        Write(source);
        Write(" -> "u8);
        Write(target);
        Write(" [label=\""u8);
        Write(label);
        Write("\"];\n"u8);
    }

    public override void End()
    {
        Write("}\n"u8);
        base.End();
    }

    protected override string Escape(string text)
    {
        if (text.Length <= LongestUnbroken)
            return EscapeLine(text);

        var lines = text.EnumerateRunes().Chunk(LineLength).Select(line => EscapeLine(string.Concat(line)));
        return string.Join("\\n\" + \"", lines);
    }

    // Graphviz reads backslash escapes and HTML entities even inside quotes.
    private static string EscapeLine(string text) =>
        text.Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal)
            .Replace("&", "&amp;", StringComparison.Ordinal);
}
