using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>An edge in one word, which sorts by label first.</summary>
internal readonly record struct Edge(ulong Word)
{
    /// <summary>The label of a silent step.</summary>
    public const int Tau = 0;

    public Edge(int label, int target)
        : this(((ulong)label << 32) | (uint)target) { }

    public int Label => (int)(Word >> 32);

    public int Target => (int)Word;

    public bool IsSilent => Label == Tau;
}

/// <summary>
/// A labelled graph that one process holds whole. It is built state by state, and a state's edges are sorted and
/// distinct. Threads may share it once it is built.
/// </summary>
internal sealed class HeldGraph
{
    private readonly GrowingArray<ulong> _edges = new();

    // Where the edges of each state start, and then where those of the last end.
    private readonly GrowingArray<int> _starts = new();

    public HeldGraph() => _starts.Add(0);

    public int States => _starts.Count - 1;

    public int Transitions => _edges.Count;

    public ReadOnlySpan<Edge> this[int state] =>
        MemoryMarshal.Cast<ulong, Edge>(_edges.Span[_starts[state].._starts[state + 1]]);

    /// <summary>From edges that come in any order.</summary>
    public static HeldGraph Of(int states, ReadOnlySpan<int> sources, ReadOnlySpan<Edge> edges)
    {
        var bySource = new Buckets<Edge>(states, sources, edges);
        var graph = new HeldGraph();
        for (var state = 0; state < states; state++)
        {
            graph._edges.AddAll(MemoryMarshal.Cast<Edge, ulong>(bySource[state]));
            graph.EndState();
        }

        return graph;
    }

    /// <exception cref="TooLargeToHoldException">They pass a limit.</exception>
    public static void CheckSize(long states, long transitions)
    {
        if (states > Limits.HeldStates)
            throw new TooLargeToHoldException(Spelling.Count(Limits.HeldStates, "state"));

        if (transitions > Limits.HeldTransitions)
            throw new TooLargeToHoldException(Spelling.Count(Limits.HeldTransitions, "transition"));
    }

    /// <summary>Adds an edge to the next state.</summary>
    public void Add(Edge edge) => _edges.Add(edge.Word);

    /// <exception cref="TooLargeToHoldException">The graph passes a limit.</exception>
    public void EndState()
    {
        WorkBudget.CheckStop();
        _edges.MakeSet(first: _starts[States]);
        _starts.Add(_edges.Count);
        CheckSize(States, Transitions);
    }

    /// <summary>The target of the first edge with a label. Null if the state has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int? After(int state, int label)
    {
        var edges = this[state];
        var (low, high) = (0, edges.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (edges[middle].Label < label)
                low = middle + 1;
            else
                high = middle;
        }

        return low < edges.Length && edges[low].Label == label ? edges[low].Target : null;
    }

    /// <summary>The same edges the other way round.</summary>
    public HeldGraph Reversed() => Mapped(States, (source, edge) => (edge.Target, new Edge(edge.Label, source)));

    /// <summary>Has a state for each class, and no silent step within one unless such steps are kept.</summary>
    public HeldGraph Quotient(int[] classOf, int classes, SilentLoops loops)
    {
        (int, Edge)? Image(int source, Edge edge) =>
            loops == SilentLoops.Dropped && edge.IsSilent && classOf[source] == classOf[edge.Target]
                ? null
                : (classOf[source], new Edge(edge.Label, classOf[edge.Target]));

        return Mapped(classes, Image);
    }

    /// <param name="image">Gives what becomes of an edge, or null to leave it out.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public HeldGraph Mapped(int states, Func<int, Edge, (int Source, Edge Edge)?> image)
    {
        var sources = new GrowingArray<int>();
        var edges = new GrowingArray<Edge>();
        for (var state = 0; state < States; state++)
        {
            WorkBudget.CheckStop();
            foreach (var edge in this[state])
            {
                if (image(state, edge) is not { } mapped)
                    continue;

                sources.Add(mapped.Source);
                edges.Add(mapped.Edge);
            }
        }

        return Of(states, sources.Span, edges.Span);
    }
}

internal enum SilentLoops
{
    Kept,
    Dropped,
}

/// <param name="limit">In words.</param>
internal sealed class TooLargeToHoldException(string limit)
    : LimitException($"a graph that one process must hold passes the limit of {limit}")
{
    public string Limit { get; } = limit;
}
