using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Edges(ReadOnlySpan<NumberedEdge> edges)
    {
        foreach (var (source, label, target) in edges)
            Edge(source, label, target);
    }

    public abstract void End();
}

/// <summary>A text format that is streamed, with no allocation for each edge.</summary>
internal abstract class TextGraphWriter(Stream output, LabelTable labels) : GraphWriter
{
    private const int MostRememberedLabels = 1 << 16;
    private const int BytesPerWrite = 1 << 17;
    private const int MostDigits = 20;

    private readonly Dictionary<ulong, byte[]> _spellings = [];
    private byte[] _buffer = new byte[BytesPerWrite];
    private int _length;

    public override void End() => Flush();

    protected virtual string Escape(string text) => text;

    protected void Write(string text) => Write(Encoding.UTF8.GetBytes(text));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Write(ReadOnlySpan<byte> text)
    {
        text.CopyTo(RoomFor(text.Length));
        _length += text.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Write(long number)
    {
        ((ulong)number).TryFormat(RoomFor(MostDigits), out var length, provider: CultureInfo.InvariantCulture);
        _length += length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Write(LabelId label) =>
        Write(_spellings.TryGetValue(label.Value, out var text) ? text : Spell(label));

    private byte[] Spell(LabelId label)
    {
        if (_spellings.Count == MostRememberedLabels)
            _spellings.Clear();

        return _spellings[label.Value] = Encoding.UTF8.GetBytes(Escape(labels.Spell(label)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> RoomFor(int bytes)
    {
        if (_buffer.Length - _length < bytes)
            Flush(leaving: bytes);

        return _buffer.AsSpan(_length);
    }

    private void Flush(int leaving = 0)
    {
        output.Write(_buffer, 0, _length);
        _length = 0;
        if (_buffer.Length < leaving)
            _buffer = new byte[leaving];
    }
}
