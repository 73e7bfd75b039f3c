using System.Buffers;
using System.Buffers.Text;
using System.Text;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Calculus.Formats;

/// <summary>Takes a graph piece by piece: <see cref="Begin"/>, any captions, the edges, then <see cref="End"/>. State 0 is initial.</summary>
internal abstract class GraphWriter
{
    /// <summary>The size up to which the format shows what each state is.</summary>
    public virtual int CaptionedStates => 0;

    public abstract void Begin(long states, long transitions);

    public virtual void Caption(long state, string text) { }

    public abstract void Edge(long source, ulong label, long target);

    public abstract void End();
}

/// <summary>A text format that is streamed, with no allocation for each edge.</summary>
internal abstract class TextGraphWriter(Stream output, LabelTable labels) : GraphWriter
{
    private const int RememberedLabels = 1 << 16;

    private readonly ArrayBufferWriter<byte> _buffer = new(1 << 17);
    private readonly Dictionary<ulong, byte[]> _labels = [];

    public override void End()
    {
        output.Write(_buffer.WrittenSpan);
        _buffer.ResetWrittenCount();
    }

    protected virtual string Escape(string text) => text;

    protected void Write(string text) => Write(Encoding.UTF8.GetBytes(text));

    protected void Write(ReadOnlySpan<byte> text)
    {
        _buffer.Write(text);
        if (_buffer.WrittenCount < 1 << 16)
            return;
        output.Write(_buffer.WrittenSpan);
        _buffer.ResetWrittenCount();
    }

    protected void Write(long number)
    {
        Utf8Formatter.TryFormat(number, _buffer.GetSpan(20), out var length);
        _buffer.Advance(length);
    }

    protected void WriteLabel(ulong label)
    {
        if (_labels.Count == RememberedLabels)
            _labels.Clear();
        if (!_labels.TryGetValue(label, out var text))
            _labels[label] = text = Encoding.UTF8.GetBytes(Escape(labels.Spell(label)));
        Write(text);
    }
}

/// <summary>The Aldebaran format.</summary>
internal sealed class AutWriter(Stream output, LabelTable labels) : TextGraphWriter(output, labels)
{
    public override void Begin(long states, long transitions) => Write($"des (0,{transitions},{states})\n");

    public override void Edge(long source, ulong label, long target)
    {
        Write("("u8);
        Write(source);
        Write(",\""u8);
        WriteLabel(label);
        Write("\","u8);
        Write(target);
        Write(")\n"u8);
    }
}

/// <summary>Graphviz DOT.</summary>
internal sealed class DotWriter(Stream output, LabelTable labels) : TextGraphWriter(output, labels)
{
    public override int CaptionedStates => 2000;

    public override void Begin(long states, long transitions) =>
        Write("digraph lts {\n  node [shape=box, style=rounded];\n  0 [peripheries=2];\n");

    public override void Caption(long state, string text) => Write($"  {state} [label=\"{Escape(text)}\"];\n");

    public override void Edge(long source, ulong label, long target)
    {
        Write("  "u8);
        Write(source);
        Write(" -> "u8);
        Write(target);
        Write(" [label=\""u8);
        WriteLabel(label);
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
