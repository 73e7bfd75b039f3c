using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Support;

/// <summary>Makes random graphs, and pairs of them that are nearly alike.</summary>
internal static class RandomGraphs
{
    /// <summary>Often related by a preorder or a coarse equivalence, and by no finer one.</summary>
    public static (Lts Left, Lts Right) Pair(Dice dice)
    {
        var first = dice.OneIn(6) ? Hub(dice) : Any(dice);
        var second = NearCopy(dice, first, branching: dice.OneIn(2));
        var count = second.Steps.Count;

        // One more state, with no steps, for new ones to lead to.
        second = Lts.Union(second, Lts.Empty(1));
        for (var changes = dice.Below(6); changes > 0; changes--)
        {
            var state = dice.Below(count);
            var skipping = second
                .Steps[state]
                .SelectMany(step => second.After(["tau"], [step.Target]), (step, target) => (step.Label, target));
            List<(string, int)> more = dice.Below(4) switch
            {
                0 => [.. skipping],
                1 => [("tau", state)],
                2 => [(dice.Pick("a", "b", "c", "tau"), dice.Below(count))],
                _ => [.. second.Steps[state].Take(1).Select(step => (step.Label, count))],
            };
            second.Steps[state].UnionWith(more);
        }

        return dice.OneIn(2) ? (first, second) : (second, first);
    }

    public static Lts Any(Dice dice)
    {
        var (lts, labels) = (
            Lts.Empty(1 + dice.Below(20)),
            dice.Pick<string[]>(
                ["a"],
                ["a", "b"],
                ["a", "a", "b", "b", "tau"],
                ["a", "b", "tau"],
                ["tau", "tau", "tau", "tau", "a", "b"]
            )
        );
        var reach = 2 + dice.Below(lts.Steps.Count);
        foreach (var (s, steps) in lts.Steps.Index())
        {
            for (var i = dice.OneIn(8) ? 0 : 1 + dice.Below(3); i > 0; i--)
                steps.Add((dice.Pick(labels), Math.Clamp(s + dice.Below(reach + 2) - 1, 0, lts.Steps.Count - 1)));
        }
        return lts;
    }

    /// <summary>
    /// Two copies with their edges crossed at random are bisimilar to one. Then perhaps an edge changes.
    /// </summary>
    public static Lts NearCopy(Dice dice, Lts lts, bool branching)
    {
        var (n, copy) = (lts.Steps.Count, Lts.Empty(2 * lts.Steps.Count));
        for (var s = 0; s < 2 * n; s++)
        {
            var stutters = branching && s < n && dice.OneIn(4);
            if (stutters)
                copy.Steps[s].Add(("tau", s + n));
            copy.Steps[s]
                .UnionWith(
                    lts.Steps[s % n]
                        .Where(_ => !stutters || dice.OneIn(2))
                        .Select(step => (step.Label, step.Target + (n * dice.Below(2))))
                );
        }
        if (!dice.OneIn(4))
            copy.Steps[dice.Below(2 * n)] = [(dice.Pick("a", "tau"), dice.Below(2 * n))];
        return copy;
    }

    // A silent cycle, each state of which has a label of its own into one hub.
    private static Lts Hub(Dice dice)
    {
        var spokes = 2 + dice.Below(12);
        var lts = Lts.Empty(spokes + 1);
        for (var spoke = 0; spoke < spokes; spoke++)
        {
            lts.Steps[spoke]
                .UnionWith([("tau", dice.OneIn(8) ? spokes : (spoke + 1) % spokes), ($"s({spoke})", spokes)]);
            lts.Steps[spokes].Add((dice.Pick("a", "b"), spoke));
        }

        return lts;
    }
}
