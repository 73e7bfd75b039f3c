using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>The quotient by weak bisimilarity as it is written: with the real steps, and no silent self-loop.</summary>
internal sealed class WeakQuotientGraph : IShardedGraph
{
    private readonly QuotientGraph _finer;
    private readonly LabelId[] _labels;
    private readonly HeldGraph _graph;

    // For each state: one of the finer quotient that it stands for.
    private readonly List<long> _members;
    private int _nextState;

    /// <param name="held">The finer quotient.</param>
    public WeakQuotientGraph(QuotientGraph finer, HeldQuotient held)
    {
        var weak = new WeakQuotient(held);

        // In the order of their first members, which keeps the initial state first.
        int[] members = [.. weak.Members.Order()];
        int NumberOf(int state) => Array.BinarySearch(members, weak.Members[weak.BlockOf(state).Value]);

        _finer = finer;
        _labels = held.Labels;
        _members = [.. members.Select(member => (long)member)];
        _graph = held.Graph.Quotient(
            [.. Enumerable.Range(0, held.Graph.States).Select(NumberOf)],
            members.Length,
            SilentLoops.Dropped
        );
    }

    public long States => _graph.States;

    public long Transitions => _graph.Transitions;

    public async Task<List<(long State, string Caption)>> CaptionsAsync() =>
        [.. (await _finer.CaptionsAsync(_members)).Select((caption, state) => ((long)state, caption))];

    public Task FillWithNextPortionAsync(int edgesPerShard, List<NumberedEdge> edges)
    {
        edges.Clear();
        for (; edges.Count < edgesPerShard && _nextState < States; _nextState++)
        {
            foreach (var edge in _graph[_nextState])
                edges.Add(new NumberedEdge(_nextState, _labels[edge.Label], edge.Target));
        }

        return Task.CompletedTask;
    }
}
