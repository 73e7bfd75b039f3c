using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Splitting;

/// <summary>A group on its way to the shard that its signature's hash names.</summary>
internal readonly struct SignedGroup(ShardId shard, GroupId group, uint size, Row signature)
    : IRecord<SignedGroup, StateShape>,
        IKeyedRecord
{
    public ShardId Shard { get; } = shard;

    public GroupId Group { get; } = group;

    public uint Size { get; } = size;

    /// <summary>The signature.</summary>
    public Row Key { get; } = signature;

    public int MostBytes => (3 * Varint.MostBytes) + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SignedGroup Read(ref RecordReader reader, StateShape format)
    {
        var shard = new ShardId((int)reader.Varint());
        var group = new GroupId((uint)reader.Varint());
        var size = (uint)reader.Varint();
        return new SignedGroup(shard, group, size, reader.WholeRow(format));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateShape format)
    {
        writer.Varint((ulong)Shard.Value);
        writer.Varint(Group.Value);
        writer.Varint(Size);
        writer.WholeRow(Key);
    }
}

/// <summary>Signs the dirty states, and sends the groups that they make. See <see cref="SubBlocks"/>.</summary>
/// <param name="sharing">Null unless some signatures may be trees.</param>
internal sealed unsafe class SignRound(
    Graph graph,
    Partition partition,
    SubBlocks subBlocks,
    ISigner signer,
    SetSharing? sharing,
    WatchedBlocks reply
) : ChannelRound<SignedGroup, StateShape>(subBlocks.Form.Shape)
{
    private uint _sentGroups;

    public override Reply Reply => reply;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Produce(Channel<SignedGroup, StateShape> channel, Tally tally)
    {
        if (!partition.Dirty.IsEmpty && !subBlocks.AreManyOpen)
        {
            subBlocks.GroupSomeDirty(signer);
            return true;
        }

        ulong scratch;
        var end = Math.Min(subBlocks.Groups, (long)_sentGroups + Slice);
        for (; _sentGroups < end && channel.HasCredit; _sentGroups++)
        {
            var group = subBlocks.RecordOf(new GroupId(_sentGroups), &scratch);
            channel.Send(MeetingPlaceOf(group.Key), group);
        }

        if (_sentGroups < subBlocks.Groups)
            return true;

        if (subBlocks.AreManyOpen)
            subBlocks.CloseGroups();
        return !partition.Dirty.IsEmpty;
    }

    protected override void Receive(Records<SignedGroup, StateShape> records, Tally tally) =>
        subBlocks.Join(records, sharing);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ShardId MeetingPlaceOf(Row key)
    {
        var signature = new Signature(key.Words);
        var isTree = sharing is not null && StepSetTable.IsTree(signature);
        return isTree ? graph.Sharding.OwnerOf(signature.Block) : graph.Sharding.OwnerOf(key);
    }
}
