using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Edges;

internal readonly record struct LinkFormat(FixedWidth Source, FixedWidth Tag, StateCodec States)
{
    public static LinkFormat Of(EdgeFormat edge, Graph graph) => new(edge.Source, edge.Tag, graph.Codec);
}

/// <summary>An edge on its way to the owner of its target.</summary>
internal readonly struct LinkRecord<TTag>(GlobalStateId source, TTag tag, Row target)
    : IRecord<LinkRecord<TTag>, LinkFormat>,
        IKeyedRecord
    where TTag : struct, IEdgeTag<TTag>
{
    public GlobalStateId Source { get; } = source;

    public TTag Tag { get; } = tag;

    /// <summary>The target.</summary>
    public Row Key { get; } = target;

    public int MostBytes => (2 * sizeof(ulong)) + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LinkRecord<TTag> Read(ref RecordReader reader, LinkFormat format)
    {
        var source = new GlobalStateId(reader.Fixed(format.Source));
        var tag = TTag.FromBits(reader.Fixed(format.Tag));
        return new LinkRecord<TTag>(source, tag, format.States.Read(ref reader));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, LinkFormat format)
    {
        writer.Fixed(format.Source, Source.Value);
        writer.Fixed(format.Tag, Tag.Bits);
        format.States.Write(ref writer, Key);
    }
}

/// <summary>Expands the states before a level again, and has each edge stored at the owner of its target.</summary>
internal sealed class LinkRound<TTag>(Graph graph, long level, InEdges<TTag> into, Predicate<StateId>? isWanted = null)
    : ChannelRound<LinkRecord<TTag>, LinkFormat>(LinkFormat.Of(into.Format, graph))
    where TTag : struct, IEdgeTag<TTag>
{
    private OutEdgeCursor _unsent = new(graph, new StateRange(0, graph.Levels.CountBefore(level)), isWanted);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<LinkRecord<TTag>, LinkFormat> channel, Tally tally)
    {
        var sharding = graph.Sharding;
        var self = graph.Self;
        var edges = _unsent;
        for (var sent = 0; sent < EdgeSlice && edges.MoveNext(channel.Credit); sent++)
        {
            var source = sharding.Global(self, edges.Source);
            var tag = TTag.Of(edges.Label, edges.Place);
            channel.Send(sharding.OwnerOf(edges.Target), new LinkRecord<TTag>(source, tag, edges.Target));
        }

        _unsent = edges;
        return edges.HasMore;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<LinkRecord<TTag>, LinkFormat> records, Tally tally)
    {
        var targets = graph.States.IdsOf(records);
        var i = 0;
        foreach (var edge in records)
            into.Add(edge.Source, edge.Tag, targets[i++]);
    }
}
