using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>Steps 3 and 4 of <see cref="BranchingSignatures"/>.</summary>
internal sealed class InheritRound(
    BranchingSignatures signatures,
    Partition partition,
    InEdges<PlaceTag> inEdges,
    Graph graph,
    Inheritance inheritance
) : ChannelRound<InheritRecord, FixedWidth>(partition.IdWidth)
{
    // About so many states pass their signatures in a slice.
    private const int FetchedStates = Slice / 2;
    private const int RecordsAhead = 16;

    private readonly Sharding _sharding = graph.Sharding;

    // On cycles, the dirty states are first looked through for those that are still waiting.
    private DirtyCursor _dirty = new(partition);

    // The state that was last taken from the queue, and whom its signature has not gone to yet: its leader, or the
    // sources of these edges. Should it grow meanwhile, the state is queued again.
    private StateId _passing;
    private GlobalStateId? _untoldLeader;
    private InEdgeCursor<PlaceTag> _untold;

    // A large signature would go round a cycle once for each of its steps. The job collapses the cycles instead, and
    // starts over, so nothing more is passed.
    private bool _hasGivenUp;

    private bool MayHaveWaiting => inheritance == Inheritance.OnCycles && _dirty.HasMore;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<InheritRecord, FixedWidth> channel, Tally tally)
    {
        inEdges.Prefetch(signatures.NextQueued(stackalloc StateId[FetchedStates]));
        for (var i = 0; i < Slice && channel.HasCredit; i++)
        {
            if (_untold.HasMore)
                PassBack(channel, tally);
            else if (_untoldLeader is { } leader)
                PassToLeader(channel, leader);
            else if (MayHaveWaiting)
                StopNextWaiting();
            else if (signatures.HasQueued)
                TakeQueued(tally);
            else
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<InheritRecord, FixedWidth> records, Tally tally)
    {
        var ahead = records.GetEnumerator();
        for (var i = 0; i < RecordsAhead && ahead.MoveNext(); i++)
            signatures.Prefetch(ahead.Current.Step.Source);

        foreach (var record in records)
        {
            if (ahead.MoveNext())
                signatures.Prefetch(ahead.Current.Step.Source);

            if (record.IsShared)
                signatures.Sharing.Receive(record.Shared);
            else if (!_hasGivenUp && partition[record.Step.Source] == record.Step.Block)
                signatures.Merge(record, inheritance);
        }
    }

    private void StopNextWaiting()
    {
        if (_dirty.MoveNext())
            signatures.StopWaiting(_dirty.Current);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeQueued(Tally tally)
    {
        _passing = signatures.TakeQueued();
        _untoldLeader = signatures.AwaitedLeaderOf(_passing);
        if (_untoldLeader is not null)
            return;

        tally.SignaturesPassed++;
        if (!GivesUpOnTree(tally))
            _untold = inEdges.Into(_passing);
    }

    // Counts the signature if it is a tree.
    private bool GivesUpOnTree(Tally tally)
    {
        if (StepSetTable.IsTree(signatures.Of(_passing)))
        {
            tally.Trees++;
            _hasGivenUp = inheritance == Inheritance.OnCycles;
        }

        return _hasGivenUp;
    }

    private void PassToLeader(Channel<InheritRecord, FixedWidth> channel, GlobalStateId leader)
    {
        var owner = _sharding.OwnerOf(leader);
        if (!TryShare(channel, owner))
            return;

        // The leader takes it as it would from an inert successor outside the cycle.
        var step = new TauToDirty(_sharding.Local(leader), partition[_passing], Leader: null);
        channel.Send(owner, new InheritRecord(step, graph.Self, signatures.Of(_passing)));
        _untoldLeader = null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PassBack(Channel<InheritRecord, FixedWidth> channel, Tally tally)
    {
        var block = partition[_passing];
        var leader = signatures.LeaderOf(_passing);
        var signature = signatures.Of(_passing);
        var isTree = StepSetTable.IsTree(signature);
        if (isTree && inheritance == Inheritance.OnCycles && GivesUpOnTree(tally))
            _untold = default;

        var sharding = _sharding;
        var edges = _untold;
        while (edges.MoveNext(channel.Credit))
        {
            if (!edges.Tag.IsTau)
                continue;

            var owner = sharding.OwnerOf(edges.Source);
            if (isTree && !TryShare(channel, owner))
            {
                edges.MoveBack();
                break;
            }

            var step = new TauToDirty(sharding.Local(edges.Source), block, leader);
            channel.Send(owner, new InheritRecord(step, graph.Self, signature));
        }

        _untold = edges;
    }

    // Sends a shard what it lacks to read the signature. False if no credit is left for the signature itself.
    private bool TryShare(Channel<InheritRecord, FixedWidth> channel, ShardId to)
    {
        while (channel.HasCredit && signatures.Sharing.TakeUnsent(signatures.SetOf(_passing), to) is { } shared)
            channel.Send(to, new InheritRecord(shared));

        return channel.HasCredit;
    }
}
