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
        var claims = new ClaimSetId((uint)reader.Fixed(format.Edge.Claims));
        return new ClaimLinkRecord(claims, LinkRecord<LabelTag>.Read(ref reader, format));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, LinkFormat format)
    {
        writer.Fixed(format.Edge.Claims, Claims.Value);
        Edge.Write(ref writer, format);
    }
}

/// <summary>A <see cref="LinkRound{TTag}"/> by label whose edges also have their claims.</summary>
internal sealed class ClaimLinkRound(Graph graph, long level, ClaimSets claims, InEdges<LabelTag> into)
    : ChannelRound<ClaimLinkRecord, LinkFormat>(new LinkFormat(into.Format, graph.Codec))
{
    private StateRange _sources = new(0, graph.Levels.CountBefore(level));
    private SuccessorCursor _steps;

    protected override bool Produce(Channel<ClaimLinkRecord, LinkFormat> channel, Tally tally)
    {
        var sharding = graph.Sharding;
        for (var work = 0; work < EdgeSlice && channel.HasCredit; work++)
        {
            if (_steps.MoveNext())
            {
                var edge = new LinkRecord<LabelTag>(
                    sharding.Global(graph.Self, _sources.Current),
                    new LabelTag(_steps.Label),
                    _steps.Target
                );
                channel.Send(sharding.OwnerOf(_steps.Target), new ClaimLinkRecord(claims.At(_steps.Place), edge));
            }
            else if (_sources.MoveNext())
            {
                _steps = claims.TransitionsOf(_sources.Current);
            }
            else
            {
                return false;
            }
        }

        return true;
    }

    protected override void Receive(Records<ClaimLinkRecord, LinkFormat> records, Tally tally)
    {
        var targets = graph.States.IdsOf(records);
        var i = 0;
        foreach (var record in records)
            into.Add(record.Edge.Source, record.Edge.Tag, record.Claims, targets[i++]);
    }
}
