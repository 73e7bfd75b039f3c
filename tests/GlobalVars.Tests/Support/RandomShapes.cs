using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Support;

/// <summary>
/// Makes a small graph large. Each visible label becomes a whole set of labels, and each state a <c>tau</c> cycle, a
/// hub with its spokes, or a <c>tau</c> chain, among whose states its steps are dealt out. Only a chain changes
/// behaviour.
/// </summary>
internal sealed class RandomShapes(Dice dice)
{
    private enum Shape
    {
        Cycle,
        Hub,
        Chain,
    }

    public Lts Small()
    {
        var lts = Lts.Empty(2 + dice.Below(6));
        foreach (var (state, steps) in lts.Steps.Index())
        {
            if (state + 1 < lts.Steps.Count)
                steps.Add((dice.Pick("a", "b", "tau"), state + 1));
            for (var more = dice.Below(3); more > 0; more--)
                steps.Add((dice.Pick("a", "b", "tau"), dice.Below(lts.Steps.Count)));
        }

        return lts;
    }

    public Lts Inflate(Lts small, int labelsPerLabel, int mostCopies)
    {
        var sizes = small.Steps.ConvertAll(_ => dice.OneIn(3) ? 1 : 1 + dice.Below(mostCopies));
        var firsts = sizes.Select((_, state) => sizes[..state].Sum()).ToList();
        int AnyCopyOf(int state) => firsts[state] + dice.Below(sizes[state]);

        var large = Lts.Empty(sizes.Sum());
        foreach (var (state, steps) in small.Steps.Index())
        {
            var shape = dice.OneIn(8) ? Shape.Chain : dice.Pick(Shape.Cycle, Shape.Hub);
            Join(large, shape, firsts[state], sizes[state]);
            foreach (var (label, target) in steps)
            {
                for (var i = 0; i < (label == "tau" ? 2 : labelsPerLabel); i++)
                {
                    var step = (label == "tau" ? label : $"{label}{i}", AnyCopyOf(target));
                    large.Steps[AnyCopyOf(state)].Add(step);
                    if (shape == Shape.Hub)
                        large.Steps[firsts[state]].Add(step);
                }
            }
        }

        return large;
    }

    private void Join(Lts large, Shape shape, int first, int size)
    {
        for (var i = 0; i < size; i++)
        {
            var steps = large.Steps[first + i];
            if (shape == Shape.Hub && i > 0)
                steps.Add(("tau", first));
            else if (shape == Shape.Cycle || (shape == Shape.Chain && i + 1 < size))
                steps.Add(("tau", first + ((i + 1) % size)));

            if (shape == Shape.Cycle && dice.OneIn(4))
                steps.Add(("tau", first + dice.Below(size)));
        }
    }
}
