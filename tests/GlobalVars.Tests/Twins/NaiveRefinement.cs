using GlobalVars.Calculus.Graphs;

namespace GlobalVars.Tests.Twins;

/// <summary>The preorders and the coarser equivalences from their definitions.</summary>
internal static class NaiveRefinement
{
    /// <summary>Tries every pair of the sets of states that one trace leads to.</summary>
    public static bool Refines(Lts left, Lts right, string preorder)
    {
        var isWeak = preorder != "trace";
        var seen = new HashSet<string>();
        var waiting = new Queue<(HashSet<int> Ours, HashSet<int> Theirs)>([
            (After(left, [], isWeak), After(right, [], isWeak)),
        ]);
        while (waiting.TryDequeue(out var pair))
        {
            var (ours, theirs) = pair;
            var seesDivergence = preorder == "failures-divergence";
            if (
                !seen.Add($"{string.Join(' ', ours.Order())};{string.Join(' ', theirs.Order())}")
                || (seesDivergence && Diverges(right, theirs))
            )
                continue;

            bool IsMatched(HashSet<string> offers) => OffersAtRest(right, theirs).Any(offers.IsSupersetOf);
            var refusesMore =
                preorder.StartsWith("failures", StringComparison.Ordinal) && !OffersAtRest(left, ours).All(IsMatched);
            if (theirs.Count == 0 || refusesMore || (seesDivergence && Diverges(left, ours)))
                return false;

            foreach (
                var label in ours.SelectMany(state => left.Steps[state], (_, step) => step.Label)
                    .Distinct()
                    .Where(label => !isWeak || label != "tau")
            )
                waiting.Enqueue((After(left, [label], isWeak, ours), After(right, [label], isWeak, theirs)));
        }

        return true;
    }

    public static bool AreEquivalent(Lts left, Lts right, string equivalence) =>
        equivalence is "trace" or "weak-trace"
            ? Refines(left, right, equivalence) && Refines(right, left, equivalence)
            : Rounds(Lts.Union(left, right), equivalence)[0, left.Steps.Count] < 0;

    /// <summary>As <see cref="NaiveBisimulation.Rounds"/>, for <c>weak</c> and <c>divergence-branching</c>.</summary>
    public static int[,] Rounds(Lts lts, string equivalence)
    {
        var changed = Lts.Empty(lts.Steps.Count);
        var labels = lts.Steps.SelectMany(steps => steps, (_, step) => step.Label).Append("tau").Distinct().ToList();
        foreach (var (state, steps) in changed.Steps.Index())
        {
            if (equivalence == "weak")
                steps.UnionWith(
                    labels.SelectMany(
                        label => After(lts, [label], isWeak: true, [state]),
                        (label, target) => (label, target)
                    )
                );
            else
                steps.UnionWith(
                    IsOnSilentCycle(lts, state) ? [.. lts.Steps[state], ("for ever", state)] : lts.Steps[state]
                );
        }

        return NaiveBisimulation.Rounds(changed, branching: equivalence != "weak");
    }

    /// <summary>The states that a trace can lead to. A weak one leaves <c>tau</c> out.</summary>
    public static HashSet<int> After(Lts lts, IEnumerable<string> trace, bool isWeak, HashSet<int>? from = null)
    {
        HashSet<int> Closed(HashSet<int> states) =>
            isWeak ? Digraph.Reachable(states, state => lts.After(["tau"], [state])) : states;
        return trace
            .Where(label => !isWeak || label != "tau")
            .Aggregate(Closed(from ?? [0]), (states, label) => Closed(lts.After([label], states)));
    }

    /// <param name="states">Closed under <c>tau</c>.</param>
    public static bool Diverges(Lts lts, HashSet<int> states) => states.Any(state => IsOnSilentCycle(lts, state));

    public static IEnumerable<HashSet<string>> OffersAtRest(Lts lts, HashSet<int> states) =>
        states
            .Select(state => lts.Steps[state].Select(step => step.Label).ToHashSet())
            .Where(offers => !offers.Contains("tau"));

    /// <summary>With a root, and as the label of a step what is observed after it, unless that is as before.</summary>
    public static Lts Observed(Lts lts, Func<int, string> observe)
    {
        var graph = Lts.Empty(1 + lts.Steps.Count);
        graph.Steps[0].UnionWith(Enumerable.Range(0, lts.Starts).Select(start => (observe(start), start + 1)));
        foreach (var (state, steps) in lts.Steps.Index())
            graph
                .Steps[state + 1]
                .UnionWith(
                    steps.Select(step =>
                        (observe(step.Target) == observe(state) ? "tau" : observe(step.Target), step.Target + 1)
                    )
                );

        return graph;
    }

    private static bool IsOnSilentCycle(Lts lts, int state) =>
        After(lts, [], isWeak: true, lts.After(["tau"], [state])).Contains(state);
}
