using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Analyses.Refine.Splitting;
using GlobalVars.Worker.Channels;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>
/// Sends the signatures of dirty states that are trees to the owners of the states' blocks. Equal trees have equal rows
/// only within one shard, so that is where <see cref="SignRound"/> has them meet.
/// </summary>
internal sealed class ShareTreesRound(BranchingSignatures signatures, Partition partition, Sharding sharding)
    : ChannelRound<SharedSet, NoFormat>(default)
{
    private DirtyCursor _dirty = new(partition);
    private bool _isWithinState;

    protected override bool Produce(Channel<SharedSet, NoFormat> channel, Tally tally)
    {
        for (var i = 0; i < Slice && channel.HasCredit; i++)
        {
            if (!_isWithinState && !_dirty.MoveNext())
                return false;

            var owner = sharding.OwnerOf(partition[_dirty.Current]);
            var unsent = signatures.Sharing.TakeUnsent(signatures.SetOf(_dirty.Current), owner);
            _isWithinState = unsent is not null;
            if (unsent is { } shared)
                channel.Send(owner, shared);
        }

        return true;
    }

    protected override void Receive(Records<SharedSet, NoFormat> records, Tally tally)
    {
        foreach (var shared in records)
            signatures.Sharing.Receive(shared);
    }
}
