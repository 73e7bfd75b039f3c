using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Edges;

/// <summary>An edge with its claims, on its way to the owner of its target.</summary>
internal readonly struct ClaimLinkRecord(ClaimSetId claims, LinkRecord<LabelTag> edge)
    : IRecord<ClaimLinkRecord, LinkFormat>,
        IKeyedRecord
{
    public ClaimSetId Claims { get; } = claims;

    public LinkRecord<LabelTag> Edge { get; } = edge;

    public Row Key => Edge.Key;

    public int MostBytes => sizeof(uint) + Edge.MostBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ClaimLinkRecord Read(ref RecordReader reader, LinkFormat format)
    {
        var claims = new ClaimSetId((uint)reader.Fixed(ClaimSetId.Width));
        return new ClaimLinkRecord(claims, LinkRecord<LabelTag>.Read(ref reader, format));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, LinkFormat format)
    {
        writer.Fixed(ClaimSetId.Width, Claims.Value);
        Edge.Write(ref writer, format);
    }
}

/// <summary>A <see cref="LinkRound{TTag}"/> by label whose edges also have their claims.</summary>
internal sealed class ClaimLinkRound(Graph graph, long level, ClaimSets claims, InEdges<LabelTag> into)
    : ChannelRound<ClaimLinkRecord, LinkFormat>(LinkFormat.Of(into.Format, graph))
{
    private StateRange _sources = new(0, graph.Levels.CountBefore(level));
    private SuccessorCursor _steps;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<ClaimLinkRecord, LinkFormat> channel, Tally tally)
    {
        var sharding = graph.Sharding;
        var steps = _steps;
        for (var work = 0; work < EdgeSlice && channel.HasCredit; work++)
        {
            if (!steps.HasMore)
            {
                if (!_sources.MoveNext())
                    break;

                steps = claims.TransitionsOf(_sources.Current);
            }

            var source = sharding.Global(graph.Self, _sources.Current);
            for (; channel.HasCredit && steps.MoveNext(); work++)
            {
                var edge = new LinkRecord<LabelTag>(source, new LabelTag(steps.Label), steps.Target);
                channel.Send(sharding.OwnerOf(steps.Target), new ClaimLinkRecord(claims.At(steps.Place), edge));
            }
        }

        _steps = steps;
        return steps.HasMore || _sources.HasMore;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<ClaimLinkRecord, LinkFormat> records, Tally tally)
    {
        var targets = graph.States.IdsOf(records);
        var i = 0;
        foreach (var record in records)
            into.Add(record.Edge.Source, record.Edge.Tag, targets[i++], record.Claims);
    }
}
