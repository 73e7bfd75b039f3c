using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

/// <summary>Leaving a large sum as it stands must not tell states apart, nor make two into one.</summary>
[Trait("Speed", "Slow")]
public sealed class LargeSumTests
{
    [Fact]
    public async Task A_model_has_the_states_that_it_has_with_its_sums_written_out()
    {
        var withKeptSums = 0;
        foreach (var dice in Dice.Cases(150))
        {
            var text = $"""
                type W = 0..19;
                var x: W = 1, y: W = 2;
                act a(0..99), b(0..99);
                proc P(n: 0..3) = {Sum(dice)};
                proc Q(n: 0..3) = {Sum(dice)};
                proc Done = delta;
                init sum n: 0..3 . (tau.P(n) + tau.Q(n) + tau.{Sum(dice)});
                """;
            await dice.CheckAsync(text, () =>
            {
                var kept = Lts.Bind(text);
                if (kept.Model.TermsCalledFrom(kept.Init).Any(term => term.Kind == TermKind.Pick))
                {
                    withKeptSums++;
                    Assert.Equal(Size(Lts.Bind(text, SumPolicy.WriteAllOut)), Size(kept));
                }

                return Task.CompletedTask;
            });
        }

        Assert.InRange(withKeptSums, 30, int.MaxValue);
    }

    private static (int States, int Transitions) Size(BoundModel bound)
    {
        var sos = new Sos(bound.Model);
        var start = sos.Initial(bound.Init);
        var transitions = 0;

        IEnumerable<Configuration> Successors(Configuration state)
        {
            var steps = sos.Steps(state)
                .Select(step => (step.Label.Spell(bound.Model), Target: step.Target()))
                .ToHashSet();
            transitions += steps.Count;
            return steps.Select(step => step.Target);
        }

        return (Digraph.Reachable([start], Successors).Count, transitions);
    }

    // The parameter is often lost when the sum is written out, and two sums often differ in their text alone.
    private static string Sum(Dice dice)
    {
        var guard = dice.Pick(
            "x = i && y = j",
            "x = i && y = j",
            "i = x && j = y",
            "x = i && y = j && i >= n",
            "x = i + n && y = j",
            "x = i && y = j && i != 3",
            "x = i && y = j && (n < 2 || i < 99)"
        );
        var data = dice.Pick("i", "i + 0", "i + n", "i * n", "(i + n) mod 2", "min(i, n + 30)", "n div 2", "j + i");
        var next = dice.Pick(
            "Done",
            "delta",
            "b(j)",
            "b(n mod 2)",
            "b(n * 0 + j)",
            "P(i mod 2)",
            "Q(n)",
            "(i < n) -> b(0)"
        );
        return $"sum i: W . sum j: W . ({guard}) -> {dice.Pick("a", "b")}({data}).{next}";
    }
}
