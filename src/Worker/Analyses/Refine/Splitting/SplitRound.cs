using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Splitting;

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
    Split command,
    MovedStates moved
) : ChannelRound<SplitRecord, RefineFormat>(RefineFormat.Of(inEdges, partition))
{
    private const int MovesAtOnce = 64;

    private long _toldGroups;
    private long _newBlocks;

    // States that have moved and have yet to tell their predecessors. They are taken together, to fetch their edges.
    private readonly StateId[] _moved = new StateId[MovesAtOnce];
    private int _movedCount;

    // The predecessors that the state last taken from those has yet to tell, and the block that it moved to.
    private InEdgeCursor<PlaceTag> _untold;
    private BlockId _movedTo;

    public override Reply Reply => new NewBlocks(_newBlocks);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<SplitRecord, RefineFormat> channel, Tally tally)
    {
        for (var i = 0; i < Slice && channel.HasCredit; i++)
        {
            if (_untold.HasMore)
                TellPredecessors(channel, _untold);
            else if (_movedCount > 0)
                TellPredecessorsOf(_moved[--_movedCount], channel);
            else if (!subBlocks.Assignments.IsEmpty)
                MoveSomeStates(tally);
            else if (_toldGroups < subBlocks.TheirGroups.Count)
                Tell(subBlocks.TheirGroups[_toldGroups++], channel);
            else
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<SplitRecord, RefineFormat> records, Tally tally)
    {
        foreach (var record in records)
        {
            if (record.IsUpdate)
                successors!.Queue(record.Update);
            else
                subBlocks.Assignments.Add(record.Assignment);
        }

        var dirtyBefore = partition.Dirty.Count;
        successors?.ApplyUpdates();
        tally.DirtiedStates += partition.Dirty.Count - dirtyBefore;
    }

    // A group that stays needs to hear nothing, unless its one state is now alone.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tell(GroupOfSubBlock group, Channel<SplitRecord, RefineFormat> channel)
    {
        var oldBlock = subBlocks.BlockOf(group.SubBlock);
        var destination = subBlocks.DestinationOf(group.SubBlock) ?? NumberNewBlock(group.SubBlock, oldBlock);
        var isAlone = subBlocks.SizeOf(group.SubBlock) == 1;
        if (destination != oldBlock || isAlone)
            channel.Send(group.Shard, new SplitRecord(new Assignment(group.Group, isAlone, destination)));
    }

    private BlockId NumberNewBlock(SubBlockId subBlock, BlockId parent)
    {
        var block = graph.Sharding.Block(graph.Self, partition.Sizes.Count);
        BlockOrigin? origin = command.History == SplitHistory.Kept ? new BlockOrigin(parent, command.Round) : null;
        partition.AddBlock(subBlocks.SizeOf(subBlock), origin);
        subBlocks.SetDestination(subBlock, block);
        _newBlocks++;
        return block;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveSomeStates(Tally tally)
    {
        var dirtyBefore = partition.Dirty.Count;
        for (var i = 0; i < MovesAtOnce && !subBlocks.Assignments.IsEmpty; i++)
            MoveNextState();

        tally.DirtiedStates += partition.Dirty.Count - dirtyBefore;
        inEdges?.Prefetch(_moved.AsSpan(0, _movedCount));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveNextState()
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

        if (inEdges is not null)
            _moved[_movedCount++] = state;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TellPredecessorsOf(StateId state, Channel<SplitRecord, RefineFormat> channel)
    {
        _movedTo = partition[state];
        TellPredecessors(channel, inEdges!.Into(state));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
