using System.Runtime.CompilerServices;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>The quotient of a stable partition, with its blocks numbered densely and the initial one as 0.</summary>
internal sealed class QuotientGraph : IShardedGraph
{
    private readonly JobContext _job;
    private readonly Sharding _sharding;
    private readonly long _initialPosition;

    // By shard: the blocks that it has numbered, and those of all shards before it.
    private readonly long[] _blocks;
    private readonly long[] _blocksBefore;

    private QuotientGraph(JobContext job, BlockId initial, List<QuotientShare> shares, long unlistedEdges)
    {
        _job = job;
        _sharding = job.Sharding;
        _blocks = [.. shares.Select(share => share.Blocks)];
        _blocksBefore = [.. _blocks.Select((_, shard) => _blocks[..shard].Sum())];
        _initialPosition = PositionOf(initial);
        States = _blocks.Sum();
        Transitions = unlistedEdges + shares.Sum(share => share.Transitions);
    }

    public long States { get; }

    public long Transitions { get; }

    /// <summary>Null if the states of some block have different signatures.</summary>
    public static async Task<QuotientGraph?> TryCountAsync(JobContext job, Refinement refinement)
    {
        var seeds = await refinement.SignAllAsync();
        var counted = await job.RunAsync(new CountQuotient());
        var shares = counted.Replies<QuotientShare>();
        var isStable = shares.Sum(share => share.Signatures) == shares.Sum(share => share.Blocks);
        return isStable ? new QuotientGraph(job, initial: seeds[0], shares, refinement.UnlistedEdges) : null;
    }

    /// <summary>A block is shown as the least of its states.</summary>
    public async Task<List<(long State, string Caption)>> CaptionsAsync()
    {
        List<long> states = [.. Enumerable.Range(0, (int)States).Select(state => (long)state)];
        return [.. states.Zip(await CaptionsAsync(states))];
    }

    public Task<List<string>> CaptionsAsync(List<long> states) =>
        _job.ComputeAsync(() =>
        {
            var blocks = states.ConvertAll(BlockAt);
            var quotient = new ShardedQuotient(_job);
            quotient.Prefetch(blocks);

            var replay = new Replay(_job.Program);
            return blocks.ConvertAll(block => replay.Caption(quotient[block].State));
        });

    public async Task FillWithNextPortionAsync(int edgesPerShard, List<NumberedEdge> edges)
    {
        edges.Clear();
        var result = await _job.RunAsync(new ExportQuotient(edgesPerShard));
        foreach (var portion in result.Replies<QuotientPortion>())
            AddNumbered(portion.Edges, edges);

        // The edges of a block are together in any case, and only a small file can be in order as a whole.
        if (edges.Count == Transitions)
            edges.Sort();
    }

    /// <summary>The initial block swaps its number with the one that would be 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long NumberOf(BlockId block) => Swapped(PositionOf(block));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNumbered(QuotientEdge[] portion, List<NumberedEdge> edges)
    {
        foreach (var (source, step) in portion)
            edges.Add(new NumberedEdge(NumberOf(source), step.Label, NumberOf(step.Target)));
    }

    private long Swapped(long number) =>
        number == 0 ? _initialPosition
        : number == _initialPosition ? 0
        : number;

    private BlockId BlockAt(long number)
    {
        var position = Swapped(number);
        var shard = Array.FindLastIndex(_blocksBefore, before => before <= position);
        return _sharding.Block(new ShardId(shard), position - _blocksBefore[shard]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long PositionOf(BlockId block) => _blocksBefore[_sharding.OwnerOf(block).Value] + _sharding.IndexOf(block);
}
