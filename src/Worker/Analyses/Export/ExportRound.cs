using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Export;

/// <summary>An edge whose source has its number, on its way to the shard that knows the number of its target.</summary>
internal readonly struct ExportRecord(long source, LabelId label, Row target)
    : IRecord<ExportRecord, StateCodec>,
        IKeyedRecord
{
    public long Source { get; } = source;

    public LabelId Label { get; } = label;

    /// <summary>The target.</summary>
    public Row Key { get; } = target;

    public int MostBytes => (2 * Varint.MostBytes) + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExportRecord Read(ref RecordReader reader, StateCodec format)
    {
        var source = (long)reader.Varint();
        var label = new LabelId(reader.Varint());
        return new ExportRecord(source, label, format.Read(ref reader));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateCodec format)
    {
        writer.Varint((ulong)Source);
        writer.Varint(Label.Value);
        format.Write(ref writer, Key);
    }
}

/// <summary>Numbers one portion of the edges.</summary>
/// <param name="reply">The portion before. This one may still grow after the shard has reported.</param>
internal sealed class ExportRound(
    Graph graph,
    ExportEdges command,
    OutEdgeCursor unsent,
    Scratch<NumberedEdge> numbered,
    EdgePortion reply
) : ChannelRound<ExportRecord, StateCodec>(graph.Codec)
{
    private readonly long _firstNumber = command.FirstNumbers[graph.Self.Value];
    private OutEdgeCursor _edges = unsent;
    private int _sent;

    public override bool CanPause => false;

    public override Reply Reply => reply;

    /// <summary>Where the next portion starts.</summary>
    public OutEdgeCursor Unsent => _edges;

    // The edges of a state stay together in the file, unless they would fill a portion by themselves.
    private bool IsFull => _sent >= (_edges.IsWithinState ? 2 * command.Edges : command.Edges);

    protected override bool Produce(Channel<ExportRecord, StateCodec> channel, Tally tally)
    {
        var sliceEnd = _sent + EdgeSlice;
        while (_sent < sliceEnd && !IsFull && _edges.MoveNext(channel.Credit))
        {
            var record = new ExportRecord(NumberOf(_edges.Source), _edges.Label, _edges.Target);
            channel.Send(graph.Sharding.OwnerOf(_edges.Target), record);
            _sent++;
        }

        return _edges.HasMore && !IsFull;
    }

    protected override void Receive(Records<ExportRecord, StateCodec> records, Tally tally)
    {
        var targets = graph.States.IdsOf(records);
        var i = 0;
        foreach (var edge in records)
            numbered.Add(new NumberedEdge(edge.Source, edge.Label, NumberOf(targets[i++])));
    }

    private long NumberOf(StateId state) => _firstNumber + state.Value;
}
