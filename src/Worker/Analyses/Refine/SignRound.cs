using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>A group on its way to the shard that its signature's hash names.</summary>
internal readonly struct SignedGroup(ShardId shard, GroupId group, uint size, Row signature)
    : IRecord<SignedGroup, NoFormat>,
        IKeyedRecord
{
    public ShardId Shard { get; } = shard;

    public GroupId Group { get; } = group;

    public uint Size { get; } = size;

    /// <summary>The signature.</summary>
    public Row Key { get; } = signature;

    public int MostBytes => (3 * Varint.MostBytes) + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SignedGroup Read(ref RecordReader reader, NoFormat format)
    {
        var shard = new ShardId((int)reader.Varint());
        var group = new GroupId((uint)reader.Varint());
        var size = (uint)reader.Varint();
        return new SignedGroup(shard, group, size, reader.WholeRow(Signature.Shape));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, NoFormat format)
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
) : ChannelRound<SignedGroup, NoFormat>(default)
{
    private uint _sentGroups;

    public override Reply Reply => reply;

    protected override bool Produce(Channel<SignedGroup, NoFormat> channel, Tally tally)
    {
        if (!partition.Dirty.IsEmpty && !subBlocks.AreManyOpen)
        {
            subBlocks.GroupSomeDirty(signer);
            return true;
        }

        var end = Math.Min(subBlocks.Groups, (long)_sentGroups + Slice);
        for (; _sentGroups < end && channel.HasCredit; _sentGroups++)
        {
            var group = subBlocks.RecordOf(new GroupId(_sentGroups));
            channel.Send(MeetingPlaceOf(new Signature(group.Key.Words)), group);
        }

        if (_sentGroups < subBlocks.Groups)
            return true;

        if (subBlocks.AreManyOpen)
            subBlocks.CloseGroups();
        return !partition.Dirty.IsEmpty;
    }

    protected override void Receive(Records<SignedGroup, NoFormat> records, Tally tally) =>
        subBlocks.Join(records, sharing);

    private ShardId MeetingPlaceOf(Signature signature)
    {
        var isTree = sharing is not null && StepSetTable.IsTree(signature);
        return isTree ? graph.Sharding.OwnerOf(signature.Block) : graph.Sharding.OwnerOf(signature.Row);
    }
}
