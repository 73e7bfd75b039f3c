using System.Text.Json.Nodes;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>
/// Preorders, the coarser equivalences and <c>refines</c> against their definitions, with their evidence.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class RandomRefinementTests : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly List<bool> _verdicts = [];

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("trace")]
    [InlineData("weak-trace")]
    [InlineData("failures")]
    [InlineData("failures-divergence")]
    public Task A_preorder_is_decided_with_a_run_that_the_right_side_lacks(string preorder) =>
        ForPairsAsync(
            async (left, right, inputs) =>
            {
                _verdicts.Add(NaiveRefinement.Refines(left, right, preorder));
                var result = (await _box.JsonAsync(["compare", .. inputs, "--preorder", preorder]))
                    .Exits(_verdicts[^1] ? 0 : 1)
                    .Json;
                Assert.Equal(_verdicts[^1], (bool)result["refines"]!);
                if (!_verdicts[^1])
                    AssertShowsWhy(result, left, right, preorder);
            }
        );

    [Theory]
    [InlineData("trace")]
    [InlineData("weak-trace")]
    [InlineData("weak")]
    [InlineData("divergence-branching")]
    public Task An_equivalence_is_decided_with_a_formula_that_tells_the_sides_apart(string equivalence) =>
        ForPairsAsync(
            async (left, right, inputs) =>
            {
                _verdicts.Add(NaiveRefinement.AreEquivalent(left, right, equivalence));
                var result = (await _box.JsonAsync(["compare", .. inputs, "--equivalence", equivalence])).Exits(
                    _verdicts[^1] ? 0 : 1
                );
                if (_verdicts[^1])
                    return;

                var formula = NaiveLogic.Parse(Lts.Bind(""), (string)result.Json["formula"]!);
                Assert.True(
                    new NaiveLogic(left).HoldsInitially(formula) && !new NaiveLogic(right).HoldsInitially(formula),
                    result.Out
                );
            }
        );

    [Theory]
    [InlineData("weak")]
    [InlineData("divergence-branching")]
    public async Task A_quotient_is_equivalent_and_has_one_state_for_each_class(string equivalence)
    {
        foreach (var dice in Dice.Cases(25))
        {
            var graph = RandomGraphs.Pair(dice).Right;
            string[] options =
            [
                "--equivalence",
                equivalence,
                "--shards",
                $"{1 + dice.Below(4)}",
                "--out",
                _box.PathOf("q.aut"),
            ];
            (await _box.RunAsync(["reduce", _box.Write("g.aut", graph.ToAut()), .. options])).Exits(0);

            var quotient = Lts.FromAut(File.ReadAllText(_box.PathOf("q.aut")));
            var struck = NaiveRefinement.Rounds(quotient, equivalence).Cast<int>();
            Assert.True(NaiveRefinement.AreEquivalent(graph, quotient, equivalence), graph.ToAut());
            Assert.Equal(quotient.Steps.Count, struck.Count(round => round < 0));
        }
    }

    [Fact]
    public void Minimising_within_one_process_finds_the_classes_of_the_definitions()
    {
        foreach (var dice in Dice.Cases(150))
        {
            var lts = RandomGraphs.Pair(dice).Right;
            List<string> labels =
            [
                .. lts.Steps.SelectMany(steps => steps, (_, step) => step.Label).Prepend("tau").Distinct(),
            ];
            var graph = new HeldGraph();
            foreach (var steps in lts.Steps)
            {
                steps.ToList().ForEach(step => graph.Add(new Edge(labels.IndexOf(step.Label), step.Target)));
                graph.EndState();
            }

            var cycles = new SilentCycles(graph);
            var silent = dice.Pick(SilentSteps.Visible, SilentSteps.Hidden);
            var minimiser = new Minimiser(
                silent == SilentSteps.Hidden ? cycles.Collapsed(divergence: null) : graph,
                silent
            );
            Assert.True(minimiser.TryRefine());

            int BlockOf(int state) =>
                minimiser.BlockOf[silent == SilentSteps.Hidden ? cycles.ComponentOf[state] : state];
            var states = Enumerable.Range(0, graph.States).ToList();
            Assert.Equal(
                NaiveBisimulation
                    .Rounds(lts, branching: silent == SilentSteps.Hidden)
                    .Cast<int>()
                    .Select(round => round < 0),
                states.SelectMany(_ => states, (s, t) => BlockOf(s) == BlockOf(t))
            );
        }
    }

    [Fact]
    public async Task A_model_refines_another_if_that_shows_all_its_sequences_of_observations()
    {
        foreach (var dice in Dice.Cases(50))
        {
            var (text, other) = (
                new RandomThreads(dice).Model(dice.Pick("0", "0", "any")),
                new RandomThreads(dice).Model(dice.Pick("0", "any"))
            );
            (string Name, string Value)[] observed = dice.Pick<(string, string)[]>(
                [("x", "x")],
                [("f", "f")],
                [("x", "x"), ("f", "f")],
                [("x", "if(f[0], 1, 0)")],
                [("x", "x + if(f[1], 1, 0)")],
                [("f", "[k: 0..1 -> f[1 - k]]")]
            );
            await dice.CheckAsync($"{text}\n{other}\n{string.Join(", ", observed)}", () =>
                CheckAsync(text, other, observed, "--shards", $"{1 + dice.Below(4)}")
            );
        }

        AssertVariety();
    }

    [Fact]
    public async Task Symmetry_reduction_keeps_refinement()
    {
        const string RisesOnce = "var count: 0..1 = 0; init { count := 1 };";
        foreach (var dice in Dice.Cases(40))
        {
            var text = new RandomCrowd(dice).Text();
            await dice.CheckAsync(text, () => CheckAsync(text, RisesOnce, [("count", "count")], "--symmetry"));
        }

        Assert.Equal(2, _verdicts.Distinct().Count());
    }

    private static void AssertShowsWhy(JsonNode result, Lts left, Lts right, string preorder)
    {
        var trace = Expectations.Labels(result["trace"])!;
        var ours = left.After(trace);
        var theirs = NaiveRefinement.After(right, trace, isWeak: preorder != "trace");
        Assert.NotEmpty(ours);
        Assert.False(preorder == "failures-divergence" && NaiveRefinement.Diverges(right, theirs));
        if (Expectations.Labels(result["refuses"]) is { } refused)
        {
            Assert.Contains(NaiveRefinement.OffersAtRest(left, ours), offers => !offers.Overlaps(refused));
            Assert.All(NaiveRefinement.OffersAtRest(right, theirs), offers => Assert.True(offers.Overlaps(refused)));
        }
        else if (result["diverges"] is not null)
        {
            var loop = Expectations.Labels(result["loop"])!;
            Assert.Equal(["tau"], loop.Distinct());
            Assert.Contains(ours, state => left.After(loop, [state]).Contains(state));
        }
        else
        {
            var before = NaiveRefinement.After(right, trace[..^1], isWeak: preorder != "trace");
            var allowed = before.SelectMany(state => right.Steps[state], (_, step) => step.Label).Distinct();
            Assert.Empty(theirs);
            Assert.Equal(
                allowed.Where(label => preorder == "trace" || label != "tau").Order(StringComparer.Ordinal),
                Expectations.Labels(result["allowed"])
            );
        }
    }

    // Null if it is too large, or has an error.
    private static Lts? ObservedGraph(string text, IEnumerable<string> values)
    {
        var bound = Lts.Bind(
            text + string.Concat(values.Select((value, i) => $"\nprop observed{i} = ({value}) = ({value});"))
        );
        if (Lts.Explore(bound.Model, bound.Init, most: 300) is not { Faulty: [] } lts)
            return null;

        var shown = bound.Properties.ConvertAll(prop =>
            new Substitution().Apply(((Formula.Check)prop.Formula).Condition.Operands[0])
        );
        var spelled = lts.States.ConvertAll(state =>
            string.Join("; ", shown.Select(e => e.Sort.Spell(new Evaluation(state.Valuation).Of(e))))
        );
        return NaiveRefinement.Observed(lts, state => spelled[state]);
    }

    private void AssertVariety() =>
        Assert.InRange(_verdicts.Count(holds => holds), _verdicts.Count / 8, _verdicts.Count * 7 / 8);

    private async Task ForPairsAsync(Func<Lts, Lts, string[], Task> test)
    {
        foreach (var dice in Dice.Cases(40))
        {
            var (left, right) = RandomGraphs.Pair(dice);
            string[] inputs =
            [
                _box.Write("l.aut", left.ToAut()),
                _box.Write("r.aut", right.ToAut()),
                "--shards",
                $"{1 + dice.Below(4)}",
            ];
            await dice.CheckAsync(left.ToAut() + right.ToAut(), () => test(left, right, inputs));
        }

        AssertVariety();
    }

    private async Task CheckAsync(
        string text,
        string specification,
        (string Name, string Value)[] observed,
        params string[] options
    )
    {
        if (ObservedGraph(text, observed.Select(each => each.Value)) is not { } ours)
            return;

        var theirs = ObservedGraph(specification, observed.Select(each => each.Name))!;
        _box.Write("spec.gvpa", specification);
        var prop =
            $"refines \"spec.gvpa\" on {string.Join(", ", observed.Select(each => $"{each.Name} = {each.Value}"))}";
        var outcome = await _box.JsonAsync(["check", _box.Model(text), "--formula", prop, .. options]);
        if (
            ((string?)outcome.Json["error"]?["message"])?.StartsWith("--symmetry cannot", StringComparison.Ordinal)
            == true
        )
            return;

        _verdicts.Add(NaiveRefinement.Refines(ours, theirs, "weak-trace"));
        var result = outcome.Exits(_verdicts[^1] ? 0 : 1).Json["properties"]![0]!;
        if (_verdicts[^1])
            return;

        List<string> shown =
        [
            .. result["observed"]!
                .AsArray()
                .Select(each => string.Join("; ", each!["values"]!.AsObject().Select(value => value.Value))),
        ];
        Assert.NotEmpty(NaiveRefinement.After(ours, shown, isWeak: true));
        Assert.NotEmpty(NaiveRefinement.After(theirs, shown[..^1], isWeak: true));
        Assert.Empty(NaiveRefinement.After(theirs, shown, isWeak: true));
    }
}
