using System.Text.Json.Serialization;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>What of a system's behaviour a refinement goes by. The numbers are part of the stored format.</summary>
[JsonConverter(typeof(WordConverter<Preorder>))]
internal enum Preorder
{
    Trace,
    WeakTrace,
    Failures,
    FailuresDivergence,
}

/// <summary>
/// A specification made deterministic, as FDR does: one <i>node</i> for each set of states that some trace can lead to.
/// </summary>
/// <param name="Graph">Starts in node 0, and has at most one edge for each node and label.</param>
/// <param name="Acceptances">
/// For failures, by node: the least sets of labels that it can offer when it is at rest. Otherwise empty.
/// </param>
/// <param name="Divergent">For failures-divergence: the nodes after which anything is allowed. They have no
/// edges.</param>
internal sealed record NormalForm(HeldGraph Graph, int[][][] Acceptances, HashSet<int> Divergent)
{
    // Minimising first only saves work, so it is given up where it would cost so many times the graph's size.
    private const int MostPasses = 64;

    // No label of a graph is that high. It marks the states that can go on silently for ever.
    private const int Divergence = int.MaxValue;

    private const long MostWork = 10L * Limits.HeldTransitions;

    /// <exception cref="TooLargeToHoldException">It passes a limit.</exception>
    public static NormalForm Of(HeldGraph graph, int start, Preorder preorder)
    {
        var silent = preorder == Preorder.Trace ? SilentSteps.Visible : SilentSteps.Hidden;
        var seesFailures = preorder is Preorder.Failures or Preorder.FailuresDivergence;
        if (silent == SilentSteps.Hidden)
        {
            var cycles = new SilentCycles(graph);
            (graph, start) = (cycles.Collapsed(seesFailures ? Divergence : null), cycles.ComponentOf[start]);
        }

        (graph, start) = Reduced(graph, start, silent);
        var subsets = new Subsets(graph, silent);
        subsets.StartingFrom(start);

        var nodes = new HeldGraph();
        var acceptances = new List<int[][]>();
        var divergent = new HashSet<int>();
        for (var node = 0; node < subsets.Count; node++)
        {
            if (seesFailures)
                acceptances.Add(AcceptancesOf(graph, subsets[node]));

            if (preorder == Preorder.FailuresDivergence && HasDivergent(graph, subsets[node]))
                divergent.Add(node);
            else
                subsets.EdgesOf(node).FindAll(edge => edge.Label != Divergence).ForEach(nodes.Add);

            nodes.EndState();
            CheckSize(nodes, subsets);
        }

        return new NormalForm(nodes, [.. acceptances], divergent);
    }

    private static (HeldGraph Graph, int Start) Reduced(HeldGraph graph, int start, SilentSteps silent)
    {
        var minimiser = new Minimiser(graph, silent);
        if (!minimiser.TryRefine(mostWork: MostPasses * ((long)graph.States + graph.Transitions)))
            return (graph, start);

        var loops = silent == SilentSteps.Hidden ? SilentLoops.Dropped : SilentLoops.Kept;
        return (graph.Quotient(minimiser.BlockOf, minimiser.Blocks, loops), minimiser.BlockOf[start]);
    }

    private static void CheckSize(HeldGraph nodes, Subsets subsets)
    {
        if (nodes.Transitions > Limits.NormalFormTransitions)
            throw new TooLargeToHoldException(
                $"{Limits.NormalFormTransitions:N0} transitions, once it is deterministic"
            );

        if (subsets.Work > MostWork)
            throw new TooLargeToHoldException($"{MostWork:N0} steps to make it deterministic");
    }

    private static bool HasDivergent(HeldGraph graph, ReadOnlySpan<ulong> states)
    {
        foreach (var state in states)
        {
            if (graph[(int)state] is [.., { Label: Divergence }])
                return true;
        }

        return false;
    }

    private static int[][] AcceptancesOf(HeldGraph graph, ReadOnlySpan<ulong> states)
    {
        var offers = new List<int[]>();
        foreach (var state in states)
        {
            var isAtRest = graph[(int)state] is not ([{ IsSilent: true }, ..] or [.., { Label: Divergence }]);
            if (isAtRest)
                offers.Add([.. graph[(int)state].ToArray().Select(edge => edge.Label).Distinct()]);
        }

        var least = new List<int[]>();
        foreach (var offer in offers.OrderBy(each => each.Length))
        {
            WorkBudget.Check();
            if (!least.Exists(smaller => smaller.All(label => Array.BinarySearch(offer, label) >= 0)))
                least.Add(offer);
        }

        return [.. least];
    }
}
