using GlobalVars.Calculus.Graphs;

namespace GlobalVars.Tests.Twins;

/// <summary>
/// Branching bisimilarity for graphs that are too large for <see cref="NaiveBisimulation"/>: every round gives every
/// state its whole signature, by a search of its own.
/// </summary>
internal static class NaiveSignatures
{
    /// <summary>By state: a number that it shares with just the states that are bisimilar to it.</summary>
    public static int[] Blocks(Lts lts)
    {
        var blocks = new int[lts.Steps.Count];
        for (var count = 1; ; )
        {
            var numbers = new Dictionary<string, int>();
            var signatures = blocks.Select((block, state) => $"{block}: {SignatureOf(lts, state, blocks)}").ToList();
            signatures.ForEach(signature => numbers.TryAdd(signature, numbers.Count));
            if (numbers.Count == count)
                return blocks;

            count = numbers.Count;
            blocks = [.. signatures.Select(signature => numbers[signature])];
        }
    }

    public static bool AreEquivalent(Lts left, Lts right)
    {
        var blocks = Blocks(Lts.Union(left, right));
        return blocks[0] == blocks[left.Steps.Count];
    }

    /// <summary>The states and transitions of the quotient of the reachable part.</summary>
    public static (int States, int Transitions) QuotientSize(Lts lts)
    {
        var blocks = Blocks(lts);
        var reached = Digraph.Reachable([0], state => lts.Steps[state].Select(step => step.Target));
        var edges = reached.SelectMany(state =>
            lts.Steps[state].Select(step => (From: blocks[state], step.Label, To: blocks[step.Target]))
        );
        return (
            reached.Select(state => blocks[state]).Distinct().Count(),
            edges.Distinct().Count(edge => edge.Label != "tau" || edge.From != edge.To)
        );
    }

    private static string SignatureOf(Lts lts, int start, int[] blocks)
    {
        bool IsInert((string Label, int Target) step) => step.Label == "tau" && blocks[step.Target] == blocks[start];

        var reached = Digraph.Reachable([start], state => lts.Steps[state].Where(IsInert).Select(step => step.Target));
        var steps = reached.SelectMany(state => lts.Steps[state]).Where(step => !IsInert(step));
        return string.Join(
            ' ',
            steps.Select(step => $"{step.Label}>{blocks[step.Target]}").Distinct().Order(StringComparer.Ordinal)
        );
    }
}
