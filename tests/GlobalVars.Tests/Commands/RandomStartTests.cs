using System.Text.Json.Nodes;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Random models with several initial states, against the definitions.</summary>
[Trait("Speed", "Slow")]
public sealed class RandomStartTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_initial_valuations_are_those_that_trying_all_leaves()
    {
        var (errors, none, several) = (0, 0, 0);
        foreach (var dice in Dice.Cases(400))
        {
            var random = new RandomModel(dice, faulty: true);
            var open = WithAny(dice, RandomModel.Declarations);
            var conditions = Enumerable.Range(0, 1 + dice.Below(3)).Select(_ => random.Condition(2)).ToList();
            var text = open + string.Concat(conditions.Select(condition => $"initially {condition};\n"));

            var free = Lts.Bind(open);
            var whole = (Formula.Check)NaiveLogic.Parse(free, string.Join(" && ", conditions.Select(c => $"({c})")));
            var ground = new Substitution().Apply(whole.Condition);
            var outcomes = Product(free.Model)
                .Select(each => (each, Holds: new Evaluation(each).TryOf(ground)))
                .ToList();
            List<Datum[]> kept = [.. outcomes.Where(outcome => outcome.Holds == 1).Select(outcome => outcome.each)];
            var isFaulty = outcomes.Exists(outcome => outcome.Holds is null);

            await dice.CheckAsync(text, () =>
            {
                List<Datum[]> Found() => [.. InitialValuations.Of(Lts.Bind(text).Model)];
                if (isFaulty || kept.Count == 0)
                    Assert.Equal(
                        isFaulty,
                        !Assert
                            .Throws<ModelException>(Found)
                            .Message.Contains("no initial state", StringComparison.Ordinal)
                    );
                else
                    Assert.Equal(kept, Found());

                return Task.CompletedTask;
            });
            errors += isFaulty ? 1 : 0;
            none += !isFaulty && kept.Count == 0 ? 1 : 0;
            several += !isFaulty && kept.Count > 1 ? 1 : 0;
        }

        Assert.True(errors > 10 && none > 10 && several > 100, $"{errors} errors, {none} none, {several} several");
    }

    [Fact]
    public async Task A_prop_holds_if_it_does_in_each_and_a_trace_starts_where_it_says()
    {
        var (inSomeOnly, traces) = (0, 0);
        await ForModelsAsync(40, async (dice, file, bound, lts) =>
        {
            var generator = new RandomFormula(dice, sets: false);
            var goal = new RandomModel(dice).Condition(1);
            string[] formulas =
            [
                $"[true*]({goal})",
                $"<true*>!({goal})",
                goal,
                $"inevitably({goal})",
                generator.Any(3),
                generator.Alternating(),
            ];
            string[] asked = ["check", file, .. formulas.SelectMany(formula => new[] { "--formula", formula })];
            var results = (await _box.JsonAsync([.. asked, "--shards", "1"])).Json["properties"]!.AsArray();
            var again = (await _box.JsonAsync([.. asked, "--shards", $"{2 + dice.Below(6)}"])).Json["properties"]!;
            Assert.Equal(results.ToJsonString(), again.ToJsonString());

            var logic = new NaiveLogic(lts, new NaiveFairness(bound.Model, lts, []));
            foreach (var (formula, result) in formulas.Zip(results))
            {
                var meaning = logic.Meaning(NaiveLogic.Parse(bound, formula));
                var holding = Enumerable.Range(0, lts.Starts).Count(meaning.Contains);
                Assert.True((bool)result!["holds"]! == (holding == lts.Starts), formula);
                inSomeOnly += holding > 0 && holding < lts.Starts ? 1 : 0;
                if (holding == lts.Starts)
                    continue;

                var start = (int)result["initial"]!["choice"]!;
                Assert.DoesNotContain(start, meaning);
                Assert.Equal(lts.Valuations[start], Spelled(result["initial"]!["valuation"]!));
                Assert.NotEmpty(lts.After(Expectations.Labels(result["trace"])!, [start]));
                traces++;
            }

            var safe = logic.Meaning(NaiveLogic.Parse(bound, goal));
            var nearest = lts.Depths.Where((_, state) => !safe.Contains(state)).Cast<int?>().Min();
            Assert.Equal(nearest, results[0]!["trace"]?.AsArray().Count);
        });

        Assert.True(inSomeOnly > 20 && traces > 40, $"{inSomeOnly} in some only, {traces} traces");
    }

    [Fact]
    public async Task A_set_is_asked_of_each()
    {
        await ForModelsAsync(15, async (dice, file, bound, _) =>
        {
            if (Lts.Explore(bound.Model, bound.Init, 1200, NaiveLogic.Sets(bound.Model, "x", "f")) is not { } lts)
                return;

            var formula = $"set(x := 1) {new RandomFormula(dice, sets: true).Any(3)}";
            var holds = new NaiveLogic(lts).HoldsInitially(NaiveLogic.Parse(bound, formula));
            (await _box.RunAsync("check", file, "--formula", formula, "--shards", "3")).Exits(holds ? 0 : 1);
        });
    }

    [Fact]
    public async Task Counts_leave_the_root_out_and_a_graph_a_quotient_and_a_comparison_have_it()
    {
        var verdicts = new HashSet<bool>();
        await ForModelsAsync(
            25,
            async (dice, file, _, lts) =>
            {
                string[] shards = ["--shards", $"{1 + dice.Below(5)}"];
                var graph = _box.PathOf("graph.aut");
                var explored = (await _box.JsonAsync(["explore", file, "--out", graph, .. shards])).Exits(0);
                Assert.Equal(
                    (lts.States.Count, lts.Transitions, lts.Deadlocks.Count(), lts.Depths.Max()),
                    Expectations.Counts(explored.Json)
                );

                var written = Lts.FromAut(File.ReadAllText(graph));
                Assert.Equal((lts.States.Count + 1, lts.Starts), (written.Steps.Count, written.Steps[0].Count));
                Assert.True(NaiveBisimulation.AreEquivalent(lts.Rooted(), written));
                (await _box.RunAsync(["compare", file, graph, .. shards])).Exits(0);

                (await _box.RunAsync(["reduce", file, "--out", graph, .. shards])).Exits(0);
                Assert.True(NaiveBisimulation.AreEquivalent(lts.Rooted(), Lts.FromAut(File.ReadAllText(graph))));

                // It may have just one initial state, and its first may be another.
                var narrower =
                    File.ReadAllText(file) + $"initially {dice.Pick("true", "x != 0", "!f[0]", "x = 2 && f[1]")};";
                var other = Lts.Bind(narrower);
                var right = Lts.Explore(other.Model, other.Init, int.MaxValue)!.Rooted();
                right.Valuations[0] = lts.Valuations[0];
                var equivalence = dice.Pick("strong", "state-based", "branching");
                var expected = NaiveBisimulation.AreEquivalent(
                    lts.Rooted(),
                    right,
                    equivalence == "state-based",
                    equivalence == "branching"
                );
                var compared = await _box.RunAsync([
                    "compare",
                    file,
                    _box.Model(narrower),
                    "--equivalence",
                    equivalence,
                    .. shards,
                ]);
                compared.Exits(expected ? 0 : 1).Says("starts in a root");
                verdicts.Add(expected);
            },
            mostStates: 120
        );

        Assert.Equal(2, verdicts.Count);
    }

    private static string Spelled(JsonNode valuation) =>
        string.Join(", ", valuation.AsObject().Select(cell => $"{cell.Key} = {cell.Value}"));

    private static string WithAny(Dice dice, string text) =>
        text.Replace("x: D = 0", "x: D = any", StringComparison.Ordinal)
            .Replace("Bool = false", "Bool = any", StringComparison.Ordinal)
            .Replace("-1..1 = 0", dice.OneIn(3) ? "-1..1 = any" : "-1..1 = 0", StringComparison.Ordinal);

    private static IEnumerable<Datum[]> Product(Model model)
    {
        IEnumerable<Datum[]> product =
        [
            [],
        ];
        foreach (var (cell, variable) in model.Cells.Index())
        {
            var values = variable.StartsWithAny ? variable.Domain.Values() : [model.InitialValues[cell]];
            product = product.SelectMany(_ => values, (before, value) => (Datum[])[.. before, value]);
        }

        return product;
    }

    private async Task ForModelsAsync(int count, Func<Dice, string, BoundModel, Lts, Task> test, int mostStates = 600)
    {
        var tried = 0;
        foreach (var dice in Dice.Cases(count))
        {
            var random = new RandomModel(dice);
            var text = WithAny(dice, random.Text()) + $"initially x = 2 && f[1] || {random.Condition(1)};\n";
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, mostStates) is not { } lts)
                continue;

            tried++;
            await dice.CheckAsync(text, () => test(dice, _box.Model(text), bound, lts));
        }

        Assert.InRange(tried, count / 3, int.MaxValue);
    }
}
