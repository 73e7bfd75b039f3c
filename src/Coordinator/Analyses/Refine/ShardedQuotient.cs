using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// The outcome of a refinement, fetched from the shards as far as it is asked for, and up to a fixed amount. Its calls
/// block until the shards have answered, so they need a thread of their own, such as
/// <see cref="JobContext.ComputeAsync"/>'s.
/// </summary>
internal sealed class ShardedQuotient(JobContext job) : Quotient
{
    private const int BlocksPerRound = 256;
    private const long MostWords = 16_000_000;

    // Roughly what a block takes beside its state and its steps.
    private const int WordsPerBlock = 16;

    private readonly Dictionary<BlockId, Block> _known = [];
    private long _words;

    public override Block this[BlockId id]
    {
        get
        {
            if (!_known.ContainsKey(id))
                Prefetch([id]);

            return _known[id];
        }
    }

    public override void Prefetch(IEnumerable<BlockId> ids)
    {
        var missing = ids.Where(id => !_known.ContainsKey(id)).Distinct().ToList();
        foreach (var portion in missing.Chunk(BlocksPerRound))
        {
            var result = job.RunAsync(new DescribeBlocks(portion)).GetAwaiter().GetResult();
            var shards = result.Replies<BlockDescriptions>();
            foreach (var (i, id) in portion.Index())
                Remember(id, shards.ConvertAll(shard => shard.Blocks[i]));
        }
    }

    private void Remember(BlockId id, List<BlockDescription> byShard)
    {
        var origin = byShard[job.Sharding.OwnerOf(id).Value].Origin!.Value;
        var members = byShard.Select(description => description.Least).OfType<BlockMember>();
        var least = members.MinBy(member => member.State, StateOrder.Comparer)!;
        _known[id] = new Block(origin, least.State, least.Steps);

        _words += WordsPerBlock + least.State.Length + (2 * least.Steps.Length);
        if (_words > MostWords)
            throw new LimitException("a distinguishing formula depends on too large a part of the graph");
    }
}
