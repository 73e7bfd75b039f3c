using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.HeldGraphs;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// Compares the traces of two states. It walks through pairs of the sets that one trace leads to, breadth first, and
/// skips a pair whose sets are already taken to be alike (Hopcroft and Karp).
/// </summary>
internal sealed class TraceComparison(HeldQuotient quotient, SilentSteps silent)
{
    private readonly Subsets _subsets = new(quotient.Graph, silent);

    // For each set that has been joined to another: that one.
    private readonly Dictionary<int, int> _joined = [];

    /// <summary>
    /// A shortest trace that just one has, as a formula that holds on the left. Null if there is none.
    /// </summary>
    /// <exception cref="LimitException">They have too many sets.</exception>
    public Func<Vocabulary, Distinction>? Difference(int left, int right)
    {
        var waiting = new Queue<Pair>([
            new Pair(_subsets.StartingFrom(left), _subsets.StartingFrom(right), Before: null, Label: 0),
        ]);
        while (waiting.TryDequeue(out var pair))
        {
            if (!TryJoin(pair.Left, pair.Right))
                continue;

            var (ours, theirs) = (_subsets.EdgesOf(pair.Left), _subsets.EdgesOf(pair.Right));
            HeldGraph.CheckSize(_subsets.Count, transitions: waiting.Count);
            if (FirstOnlyIn(ours, theirs) is { } onLeft)
                return words => FormulaFor(words, Modality.Diamond, pair, onLeft);

            if (FirstOnlyIn(theirs, ours) is { } onRight)
                return words => FormulaFor(words, Modality.Box, pair, onRight);

            foreach (var (own, other) in ours.Zip(theirs))
                waiting.Enqueue(new Pair(own.Target, other.Target, pair, own.Label));
        }

        return null;
    }

    private static int? FirstOnlyIn(List<Edge> edges, List<Edge> others) =>
        edges.Select(edge => (int?)edge.Label).Except(others.Select(edge => (int?)edge.Label)).FirstOrDefault();

    // <a><b>true, or [a][b]false.
    private Distinction FormulaFor(Vocabulary words, Modality modality, Pair end, int lastLabel)
    {
        var rest = Distinction.Junction(modality == Modality.Diamond ? Connective.And : Connective.Or, []);
        var formula = words.Step(modality, quotient.Labels[lastLabel], rest);
        for (var pair = end; pair.Before is not null; pair = pair.Before)
            formula = words.Step(modality, quotient.Labels[pair.Label], formula);

        return formula;
    }

    private bool TryJoin(int first, int second)
    {
        var (a, b) = (Representative(first), Representative(second));
        return a != b && _joined.TryAdd(a, b);
    }

    private int Representative(int set)
    {
        while (_joined.TryGetValue(set, out var next))
            set = _joined[set] = _joined.GetValueOrDefault(next, next);

        return set;
    }

    /// <param name="Label">Leads here from the pair before.</param>
    private sealed record Pair(int Left, int Right, Pair? Before, int Label);
}
