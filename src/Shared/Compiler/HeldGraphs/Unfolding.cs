using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>Gets a source into a <see cref="HeldGraph"/>, on the calling thread.</summary>
internal static unsafe class Unfolding
{
    /// <summary>Gives the label of a step in the held graph. A root has no row.</summary>
    public delegate int Labelling(Row? source, LabelId label, Row target);

    /// <summary>State 0 is a root, with a step to each seed.</summary>
    /// <param name="faultIn">Gives the run-time error of a state, to be thrown.</param>
    /// <exception cref="TooLargeToHoldException">The graph passes a limit.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static HeldGraph Explore(Source source, Labelling labelOf, Func<ulong[], Exception> faultIn)
    {
        var graph = new HeldGraph();
        var states = new RowNumbers();
        states.Add([]);
        foreach (var seed in source.Seeds())
        {
            fixed (ulong* words = seed)
                graph.Add(new Edge(labelOf(null, LabelId.Tau, new Row(words, seed.Length)), states.Add(seed)));
        }

        graph.EndState();

        var space = source.NewOwnSpace();
        var (current, successors) = (new Successors(), new Successors());
        while (graph.States < states.Count)
        {
            current.Clear();
            successors.Clear();
            var words = states[graph.States];
            var state = new Row(current.Add(LabelId.Tau, words.Length), words.Length);
            words.CopyTo(new Span<ulong>(state.Words, state.Length));
            if (!space.Expand(state.Words, successors))
                throw faultIn(state.ToArray());

            for (var steps = new SuccessorCursor(successors, source.Shape); steps.MoveNext(); )
                graph.Add(new Edge(labelOf(state, steps.Label, steps.Target), states.Add(steps.Target.Span)));

            graph.EndState();
            HeldGraph.CheckSize(states.Count, graph.Transitions);
        }

        GC.KeepAlive(current);
        GC.KeepAlive(successors);
        return graph;
    }

    /// <summary>State 0 is the initial one, and each label keeps its number.</summary>
    /// <exception cref="TooLargeToHoldException">The graph passes a limit.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static HeldGraph Read(Source source, ListedEdgeReader listed)
    {
        var count = source.ListedEdges!.Value;
        HeldGraph.CheckSize(states: 0, count);

        // A file may number its states sparsely.
        var states = new RowNumbers();
        states.Add(source.Seeds()[0]);

        var sources = new GrowingArray<int>();
        var edges = new GrowingArray<Edge>();
        while (edges.Count < count)
        {
            WorkBudget.CheckStop();
            var edge = listed.Next();
            sources.Add(states.Add([edge.Source]));
            edges.Add(new Edge((int)edge.Label, states.Add([edge.Target])));
        }

        return HeldGraph.Of(states.Count, sources.Span, edges.Span);
    }
}
