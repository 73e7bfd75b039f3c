using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Blocks;

/// <summary>
/// After a restore, which brings back the partition alone, or a round without edges: every state tells its predecessors
/// its block.
/// </summary>
internal sealed class SendBlocksRound(
    Graph graph,
    Partition partition,
    SuccessorBlocks successors,
    InEdges<PlaceTag> inEdges
) : ChannelRound<TargetMoved, RefineFormat>(RefineFormat.Of(inEdges, partition))
{
    private StateRange _states = graph.States.All;

    // What is left of the edges into the state that was last taken.
    private InEdgeCursor<PlaceTag> _edges;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<TargetMoved, RefineFormat> channel, Tally tally)
    {
        TellPredecessors(channel);
        for (var i = 0; i < Slice && !_edges.HasMore && _states.MoveNext(); i++)
        {
            _edges = inEdges.Into(_states.Current);
            TellPredecessors(channel);
        }

        return _edges.HasMore || _states.HasMore;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<TargetMoved, RefineFormat> records, Tally tally)
    {
        foreach (var update in records)
            successors.Queue(update);
        successors.ApplyUpdates();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TellPredecessors(Channel<TargetMoved, RefineFormat> channel)
    {
        var sharding = graph.Sharding;
        while (_edges.MoveNext(channel.Credit))
        {
            var update = new TargetMoved(sharding.Local(_edges.Source), _edges.Tag.Place, partition[_states.Current]);
            channel.Send(sharding.OwnerOf(_edges.Source), update);
        }
    }
}
