using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>A block of the final partition.</summary>
/// <param name="State">The least of its states.</param>
/// <param name="Steps">The signature of that state. Under branching bisimilarity it has no inert step.</param>
internal sealed record Block(BlockOrigin Origin, ulong[] State, BlockStep[] Steps);

/// <summary>
/// The outcome of a refinement, fetched from the shards as far as it is asked for, and up to a fixed amount. Its calls
/// block until the shards have answered, so they need a thread of their own, such as
/// <see cref="JobContext.ComputeAsync"/>'s.
/// </summary>
internal sealed class ShardedQuotient(JobContext job)
{
    private const int BlocksPerRound = 256;
    private const long MostWords = 16_000_000;

    // Roughly what a block takes beside its state and its steps.
    private const int WordsPerBlock = 16;

    private readonly Dictionary<BlockId, Block> _known = [];
    private long _words;

    public Block this[BlockId id]
    {
        get
        {
            if (!_known.ContainsKey(id))
                Prefetch([id]);

            return _known[id];
        }
    }

    /// <summary>Says which blocks are about to be needed, so that they can be fetched together.</summary>
    public void Prefetch(IEnumerable<BlockId> ids)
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

    /// <summary>The block that this one was part of after the given round.</summary>
    public BlockId AncestorAfter(long round, BlockId id)
    {
        while (this[id].Origin.Round > round)
            id = this[id].Origin.Parent;

        return id;
    }

    /// <summary>The round in which two blocks parted, or the largest number if they are the same.</summary>
    public long RoundOfParting(BlockId a, BlockId b)
    {
        var round = long.MaxValue;
        while (a != b)
        {
            var (younger, older) = this[a].Origin.Round >= this[b].Origin.Round ? (a, b) : (b, a);
            round = this[younger].Origin.Round;
            a = this[younger].Origin.Parent;
            b = older;
        }

        return round;
    }

    /// <summary>
    /// The steps of some blocks, in an order that does not depend on how blocks happen to be numbered.
    /// </summary>
    public List<QuotientEdge> EdgesFrom(List<BlockId> sources)
    {
        IEnumerable<QuotientEdge> InOrder(BlockId source) =>
            this[source]
                .Steps.OrderBy(step => step.Label)
                .ThenBy(step => this[step.Target].State, StateOrder.Comparer)
                .Select(step => new QuotientEdge(source, step));

        Prefetch(sources.SelectMany(source => this[source].Steps).Select(step => step.Target));
        return [.. sources.SelectMany(InOrder)];
    }

    /// <summary>The blocks that <c>tau</c> steps lead to through the allowed ones, the nearest first.</summary>
    public List<BlockId> SilentlyReached(BlockId start, Func<BlockId, bool> isAllowed)
    {
        List<BlockId> reached = [start];
        HashSet<BlockId> seen = [start];
        for (var done = 0; done < reached.Count; )
        {
            var frontier = reached[done..];
            done = reached.Count;
            foreach (var (_, step) in EdgesFrom(frontier))
            {
                if (step.Label == LabelId.Tau && isAllowed(step.Target) && seen.Add(step.Target))
                    reached.Add(step.Target);
            }
        }

        return reached;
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
