using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>The quotient of a stable partition, with its blocks numbered densely and the initial one as 0.</summary>
internal sealed class QuotientGraph : IShardedGraph
{
    private readonly JobContext _job;
    private readonly BlockId _initial;

    // By shard: the blocks that it has numbered, and those of all shards before it.
    private readonly long[] _blocks;
    private readonly long[] _blocksBefore;

    private QuotientGraph(JobContext job, BlockId initial, List<QuotientShare> shares, long unlistedEdges)
    {
        _job = job;
        _initial = initial;
        _blocks = [.. shares.Select(share => share.Blocks)];
        _blocksBefore = [.. _blocks.Select((_, shard) => _blocks[..shard].Sum())];
        States = _blocks.Sum();
        Transitions = unlistedEdges + shares.Sum(share => share.Transitions);
    }

    public long States { get; }

    public long Transitions { get; }

    /// <summary>All states must just have been signed.</summary>
    public static async Task<QuotientGraph> CountAsync(JobContext job, BlockId initial, long unlistedEdges)
    {
        var counted = await job.RunAsync(new CountQuotient());
        return new QuotientGraph(job, initial, counted.Replies<QuotientShare>(), unlistedEdges);
    }

    /// <summary>A block is shown as the least of its states.</summary>
    public Task<List<(long State, string Caption)>> CaptionsAsync() =>
        _job.ComputeAsync(() =>
        {
            List<BlockId> blocks = [.. _job.Sharding.All.SelectMany(BlocksOf)];
            var quotient = new ShardedQuotient(_job);
            quotient.Prefetch(blocks);

            var replay = new Replay(_job.Program);
            return blocks.ConvertAll(block => (NumberOf(block), replay.Caption(quotient[block].State)));
        });

    public async Task<List<NumberedEdge>> NextPortionAsync(int edgesPerShard)
    {
        var result = await _job.RunAsync(new ExportQuotient(edgesPerShard));
        var edges = new List<QuotientEdge>();
        foreach (var portion in result.Replies<QuotientPortion>())
            edges.AddRange(portion.Edges);

        edges.Sort();
        return edges.ConvertAll(edge => new NumberedEdge(
            NumberOf(edge.Source),
            edge.Step.Label,
            NumberOf(edge.Step.Target)
        ));
    }

    private IEnumerable<BlockId> BlocksOf(ShardId shard) =>
        Enumerable.Range(0, (int)_blocks[shard.Value]).Select(index => _job.Sharding.Block(shard, index));

    // The initial block swaps its number with the one that would be 0.
    private long NumberOf(BlockId block)
    {
        if (block == _initial)
            return 0;

        var position = PositionOf(block);
        return position == 0 ? PositionOf(_initial) : position;
    }

    private long PositionOf(BlockId block) =>
        _blocksBefore[_job.Sharding.OwnerOf(block).Value] + _job.Sharding.IndexOf(block);
}
