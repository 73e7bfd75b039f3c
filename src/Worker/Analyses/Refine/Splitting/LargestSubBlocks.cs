using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Splitting;

/// <summary>
/// Decides which states stay in a block that splits. Those need not tell their predecessors, so they should be many.
/// <para>
/// If some states of the block were not dirty, they stay: none of their successors has moved, whereas a dirty state has
/// a step into a new block, so no sub-block belongs with them. If all were dirty, the largest sub-block stays, as in
/// Hopcroft's algorithm.
/// </para>
/// </summary>
internal sealed class LargestSubBlocks(Arena arena, Graph graph, Partition partition, SubBlocks subBlocks)
{
    // For each block of this shard that has a signed state, by its index.
    private readonly WordMap<SizeSum> _sizes = new(arena);

    public Round SendSizes()
    {
        _sizes.Clear();
        return new SizeRound(graph, subBlocks, _sizes);
    }

    public Round Keep() => new KeepRound(partition, subBlocks, _sizes);

    /// <summary>What some sub-blocks of one block come to.</summary>
    /// <param name="Signed">Their states together.</param>
    /// <param name="Largest">The states of the largest, which is <paramref name="LargestId"/> on its shard.</param>
    private readonly record struct SizeSum(long Signed, long Largest, ShardId LargestShard, SubBlockId LargestId)
    {
        public SizeSum Plus(SizeSum other) =>
            (other.Largest > Largest ? other : this) with
            {
                Signed = Signed + other.Signed,
            };
    }

    /// <summary>Goes to the owner of a block.</summary>
    private readonly record struct SizeRecord(long BlockIndex, SizeSum Sum) : IRecord<SizeRecord, NoFormat>
    {
        public int MostBytes => 5 * Varint.MostBytes;

        public static SizeRecord Read(ref RecordReader reader, NoFormat format)
        {
            var blockIndex = (long)reader.Varint();
            var signed = (long)reader.Varint();
            var largest = (long)reader.Varint();
            var shard = new ShardId((int)reader.Varint());
            var id = new SubBlockId((uint)reader.Varint());
            return new SizeRecord(blockIndex, new SizeSum(signed, largest, shard, id));
        }

        public void Write(ref RecordWriter writer, NoFormat format)
        {
            writer.Varint((ulong)BlockIndex);
            writer.Varint((ulong)Sum.Signed);
            writer.Varint((ulong)Sum.Largest);
            writer.Varint((ulong)Sum.LargestShard.Value);
            writer.Varint(Sum.LargestId.Value);
        }
    }

    /// <summary>Tells a sub-block that it stays in its block.</summary>
    private readonly record struct KeepRecord(SubBlockId SubBlock) : IRecord<KeepRecord, NoFormat>
    {
        public int MostBytes => Varint.MostBytes;

        public static KeepRecord Read(ref RecordReader reader, NoFormat format) =>
            new(new SubBlockId((uint)reader.Varint()));

        public void Write(ref RecordWriter writer, NoFormat format) => writer.Varint(SubBlock.Value);
    }

    private sealed class SizeRound(Graph graph, SubBlocks subBlocks, WordMap<SizeSum> sizes)
        : ChannelRound<SizeRecord, NoFormat>(default)
    {
        private uint _next;

        private BlockId NextBlock => subBlocks.BlockOf(new SubBlockId(_next));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override bool Produce(Channel<SizeRecord, NoFormat> channel, Tally tally)
        {
            var end = Math.Min(subBlocks.Count, (long)_next + EdgeSlice);
            while (_next < end && channel.HasCredit)
            {
                // Neighbours are often of one block, and then go as one record.
                var block = NextBlock;
                var sum = TakeNext();
                while (_next < end && NextBlock == block)
                    sum = sum.Plus(TakeNext());

                channel.Send(graph.Sharding.OwnerOf(block), new SizeRecord(graph.Sharding.IndexOf(block), sum));
            }

            return _next < subBlocks.Count;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Receive(Records<SizeRecord, NoFormat> records, Tally tally)
        {
            foreach (var record in records)
            {
                ref var sum = ref sizes.GetOrAdd((ulong)record.BlockIndex, default);
                sum = sum.Plus(record.Sum);
            }
        }

        private SizeSum TakeNext()
        {
            var id = new SubBlockId(_next++);
            var size = subBlocks.SizeOf(id);
            return new SizeSum(Signed: size, Largest: size, graph.Self, id);
        }
    }

    private sealed class KeepRound(Partition partition, SubBlocks subBlocks, WordMap<SizeSum> sizes)
        : ChannelRound<KeepRecord, NoFormat>(default)
    {
        private long _next;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override bool Produce(Channel<KeepRecord, NoFormat> channel, Tally tally)
        {
            var end = Math.Min(sizes.Count, _next + Slice);
            for (; _next < end && channel.HasCredit; _next++)
            {
                ref var size = ref partition.Sizes[(long)sizes.KeyAt(_next)];
                var sum = sizes.ValueAt(_next);
                var clean = size - sum.Signed;
                Debug.Assert(clean >= 0, "More states were signed than the block has.");

                size = clean > 0 ? clean : sum.Largest;
                if (clean == 0)
                    channel.Send(sum.LargestShard, new KeepRecord(sum.LargestId));
            }

            return _next < sizes.Count;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Receive(Records<KeepRecord, NoFormat> records, Tally tally)
        {
            foreach (var record in records)
                subBlocks.SetDestination(record.SubBlock, subBlocks.BlockOf(record.SubBlock));
        }
    }
}
