using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>
/// The strongly connected components of the silent steps (Tarjan). They are numbered so that no silent step leads to a
/// higher one.
/// </summary>
internal sealed class SilentCycles
{
    private const int Unvisited = 0;
    private const int Assigned = int.MaxValue;

    private readonly HeldGraph _graph;

    // For a state that is open: the lowest place among those that it reaches, counted from 1.
    private readonly int[] _lowLinks;
    private readonly GrowingArray<int> _open = new();
    private readonly GrowingArray<Visit> _path = new();

    public SilentCycles(HeldGraph graph)
    {
        WorkBudget.Require(2L * graph.States * sizeof(int));
        _graph = graph;
        _lowLinks = new int[graph.States];
        ComponentOf = new int[graph.States];
        for (var state = 0; state < graph.States; state++)
        {
            if (_lowLinks[state] == Unvisited)
                SearchFrom(state);
        }
    }

    public int[] ComponentOf { get; }

    public int Count { get; private set; }

    /// <summary>Has a state for each component, and so no silent cycle.</summary>
    /// <param name="divergence">Unless it is null, a component with such a cycle gets a self-loop with this
    /// label.</param>
    public HeldGraph Collapsed(int? divergence)
    {
        (int, Edge)? Image(int source, Edge edge)
        {
            var (from, to) = (ComponentOf[source], ComponentOf[edge.Target]);
            var label = edge.IsSilent && from == to ? divergence : edge.Label;
            return label is { } kept ? (from, new Edge(kept, to)) : null;
        }

        return _graph.Mapped(Count, Image);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SearchFrom(int root)
    {
        Enter(root);
        while (_path.Count > 0)
        {
            WorkBudget.CheckStop();
            ref var top = ref _path[_path.Count - 1];
            var edges = _graph[top.State];
            if (top.NextEdge == edges.Length || !edges[top.NextEdge].IsSilent)
            {
                Leave(top);
                continue;
            }

            // The same edge is looked at again, once a new target is done.
            var target = edges[top.NextEdge].Target;
            if (_lowLinks[target] == Unvisited)
            {
                Enter(target);
                continue;
            }

            _lowLinks[top.State] = Math.Min(_lowLinks[top.State], _lowLinks[target]);
            top.NextEdge++;
        }
    }

    private void Enter(int state)
    {
        _open.Add(state);
        _lowLinks[state] = _open.Count;
        _path.Add(new Visit(state, Place: _open.Count, NextEdge: 0));
    }

    private void Leave(Visit visit)
    {
        _path.Truncate(_path.Count - 1);
        if (_lowLinks[visit.State] != visit.Place)
            return;

        foreach (var member in _open.Span[(visit.Place - 1)..])
        {
            _lowLinks[member] = Assigned;
            ComponentOf[member] = Count;
        }

        _open.Truncate(visit.Place - 1);
        Count++;
    }

    private record struct Visit(int State, int Place, int NextEdge);
}
