using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

/// <summary>Graphviz DOT.</summary>
internal sealed class DotWriter(Stream output, LabelTable labels) : TextGraphWriter(output, labels)
{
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

    // Graphviz reads backslash escapes and HTML entities even inside quotes.
    protected override string Escape(string text) =>
        text.Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal)
            .Replace("&", "&amp;", StringComparison.Ordinal);
}
