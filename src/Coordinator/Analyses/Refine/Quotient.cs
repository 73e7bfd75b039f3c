using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>A block of the final partition.</summary>
/// <param name="State">The least of its states.</param>
/// <param name="Steps">The signature of that state. Under branching bisimilarity an inert step stands for
/// divergence.</param>
internal sealed record Block(BlockOrigin Origin, ulong[] State, BlockStep[] Steps);

/// <summary>The outcome of a refinement, with the history of its splits.</summary>
internal abstract class Quotient
{
    public abstract Block this[BlockId id] { get; }

    /// <summary>Says which blocks are about to be needed, so that they can be fetched together.</summary>
    public virtual void Prefetch(IEnumerable<BlockId> ids) { }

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
}
