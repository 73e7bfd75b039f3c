using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// Milner's weak bisimilarity, as strong bisimilarity on the graph in which a step may have any silent ones around it,
/// and a silent step is any number of them.
/// </summary>
internal sealed class WeakQuotient : Quotient
{
    private readonly LabelId[] _labels;
    private readonly HeldGraph _saturated;
    private readonly Minimiser _minimiser;
    private readonly Dictionary<BlockId, Block> _described = [];

    /// <exception cref="LimitException">That graph is too large.</exception>
    public WeakQuotient(HeldQuotient branching)
    {
        _labels = branching.Labels;
        _saturated = Saturated(branching.Graph);
        _minimiser = new Minimiser(_saturated, SilentSteps.Visible);
        _minimiser.TryRefine();

        Members = new int[_minimiser.Blocks];
        for (var state = _saturated.States - 1; state >= 0; state--)
            Members[_minimiser.BlockOf[state]] = state;
    }

    /// <summary>By block: the first of its states.</summary>
    public int[] Members { get; }

    public override Block this[BlockId id] =>
        _described.TryGetValue(id, out var known) ? known : _described[id] = Describe((int)id.Value);

    public BlockId BlockOf(long state) => new(_minimiser.BlockOf[state]);

    private static HeldGraph Saturated(HeldGraph graph)
    {
        var subsets = new Subsets(graph, SilentSteps.Hidden);
        var saturated = new HeldGraph();
        for (var state = 0; state < graph.States; state++)
        {
            var silentlyReached = subsets.StartingFrom(state);
            foreach (var toSet in subsets.EdgesOf(silentlyReached).Prepend(new Edge(Edge.Tau, silentlyReached)))
            {
                foreach (var target in subsets[toSet.Target])
                    saturated.Add(new Edge(toSet.Label, (int)target));
            }

            saturated.EndState();
        }

        return saturated;
    }

    private Block Describe(int block)
    {
        var (parent, round) = _minimiser.OriginOf(block);
        var origin = new BlockOrigin(new BlockId(parent), block == 0 ? BlockOrigin.BeforeAllRounds : round);
        var steps = _saturated[Members[block]]
            .ToArray()
            .Select(edge => new BlockStep(_labels[edge.Label], BlockOf(edge.Target)));
        return new Block(origin, [(ulong)Members[block]], [.. steps.Distinct()]);
    }
}
