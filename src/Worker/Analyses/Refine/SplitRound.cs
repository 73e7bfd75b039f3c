using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>What moving to another block means for a state's own signature.</summary>
internal enum MovedStates
{
    /// <summary>Nothing: it depends only on the blocks of the successors.</summary>
    StayClean,

    /// <summary>It may change, since other steps may now be inert.</summary>
    BecomeDirty,
}

/// <summary>
/// Numbers the sub-blocks that do not stay in their block, and tells their groups. The groups move their states, and
/// those tell their predecessors, which become dirty for the next round.
/// </summary>
/// <param name="successors">Null if there are no edges yet, as is the next. Nobody is told then.</param>
internal sealed class SplitRound(
    Graph graph,
    Partition partition,
    SubBlocks subBlocks,
    SuccessorBlocks? successors,
    InEdges<PlaceTag>? inEdges,
    long round,
    MovedStates moved
) : ChannelRound<SplitRecord, RefineFormat>(RefineFormat.Of(inEdges, partition))
{
    private long _toldGroups;
    private long _newBlocks;

    // The predecessors that the last state to move has yet to tell, and the block that it moved to.
    private InEdgeCursor<PlaceTag> _untold;
    private BlockId _movedTo;

    public override Reply Reply => new NewBlocks(_newBlocks);

    protected override bool Produce(Channel<SplitRecord, RefineFormat> channel, Tally tally)
    {
        for (var i = 0; i < Slice && channel.HasCredit; i++)
        {
            if (_untold.HasMore)
                TellPredecessors(channel, _untold);
            else if (!subBlocks.Assignments.IsEmpty)
                MoveNextState(channel);
            else if (_toldGroups < subBlocks.TheirGroups.Count)
                Tell(subBlocks.TheirGroups[_toldGroups++], channel);
            else
                return false;
        }

        return true;
    }

    protected override void Receive(Records<SplitRecord, RefineFormat> records, Tally tally)
    {
        foreach (var record in records)
        {
            if (record.IsUpdate)
                successors!.Queue(record.Update);
            else
                subBlocks.Assignments.Add(record.Assignment);
        }

        successors?.ApplyUpdates();
    }

    // A group that stays needs to hear nothing, unless its one state is now alone.
    private void Tell(GroupOfSubBlock group, Channel<SplitRecord, RefineFormat> channel)
    {
        var oldBlock = subBlocks.SignatureOf(group.SubBlock).Block;
        var destination = subBlocks.DestinationOf(group.SubBlock) ?? NumberNewBlock(group.SubBlock, oldBlock);
        var isAlone = subBlocks.SizeOf(group.SubBlock) == 1;
        if (destination != oldBlock || isAlone)
            channel.Send(group.Shard, new SplitRecord(new Assignment(group.Group, isAlone, destination)));
    }

    private BlockId NumberNewBlock(SubBlockId subBlock, BlockId parent)
    {
        var block = graph.Sharding.Block(graph.Self, partition.Owned.Count);
        partition.Owned.Add(new BlockRecord(subBlocks.SizeOf(subBlock), new BlockOrigin(parent, round)));
        subBlocks.SetDestination(subBlock, block);
        _newBlocks++;
        return block;
    }

    private void MoveNextState(Channel<SplitRecord, RefineFormat> channel)
    {
        var assignment = subBlocks.Assignments.Last;
        var hasMoreMembers = subBlocks.TakeMember(assignment.Group, out var state);
        if (!hasMoreMembers)
            subBlocks.Assignments.Pop();

        if (assignment.IsAlone)
            partition.MarkAlone(state);
        if (partition[state] == assignment.Block)
            return;

        partition[state] = assignment.Block;
        if (moved == MovedStates.BecomeDirty)
            partition.MarkDirty(state);

        _movedTo = assignment.Block;
        if (inEdges is not null)
            TellPredecessors(channel, inEdges.Into(state));
    }

    private void TellPredecessors(Channel<SplitRecord, RefineFormat> channel, InEdgeCursor<PlaceTag> edges)
    {
        var sharding = graph.Sharding;
        var block = _movedTo;
        while (edges.MoveNext(channel.Credit))
        {
            var update = new TargetMoved(sharding.Local(edges.Source), edges.Tag.Place, block);
            channel.Send(sharding.OwnerOf(edges.Source), new SplitRecord(update));
        }

        _untold = edges;
    }
}
