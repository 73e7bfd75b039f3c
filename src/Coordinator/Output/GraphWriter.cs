using System.Buffers;
using System.Buffers.Text;
using System.Text;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

/// <summary>
/// Takes a graph piece by piece: <see cref="Begin"/>, any captions, the edges, then <see cref="End"/>. Its states are
/// numbered from 0, which is the initial one.
/// </summary>
internal abstract class GraphWriter
{
    /// <summary>The size up to which the format shows what each state is.</summary>
    public virtual int CaptionedStates => 0;

    public abstract void Begin(long states, long transitions);

    public virtual void Caption(long state, string text) { }

    public abstract void Edge(long source, LabelId label, long target);

    public abstract void End();
}

/// <summary>A text format that is streamed, with no allocation for each edge.</summary>
internal abstract class TextGraphWriter(Stream output, LabelTable labels) : GraphWriter
{
    private const int MostRememberedLabels = 1 << 16;
    private const int BytesPerWrite = 1 << 16;
    private const int MostDigits = 20;

    private readonly ArrayBufferWriter<byte> _buffer = new(2 * BytesPerWrite);
    private readonly Dictionary<ulong, byte[]> _spellings = [];

    public override void End() => Flush();

    protected virtual string Escape(string text) => text;

    protected void Write(string text) => Write(Encoding.UTF8.GetBytes(text));

    protected void Write(ReadOnlySpan<byte> text)
    {
        _buffer.Write(text);
        if (_buffer.WrittenCount >= BytesPerWrite)
            Flush();
    }

    protected void Write(long number)
    {
        Utf8Formatter.TryFormat(number, _buffer.GetSpan(MostDigits), out var length);
        _buffer.Advance(length);
    }

    protected void Write(LabelId label)
    {
        if (!_spellings.TryGetValue(label.Value, out var text))
        {
            if (_spellings.Count == MostRememberedLabels)
                _spellings.Clear();

            text = Encoding.UTF8.GetBytes(Escape(labels.Spell(label)));
            _spellings[label.Value] = text;
        }

        Write(text);
    }

    private void Flush()
    {
        output.Write(_buffer.WrittenSpan);
        _buffer.ResetWrittenCount();
    }
}
