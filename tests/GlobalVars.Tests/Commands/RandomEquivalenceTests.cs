using System.Text.RegularExpressions;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Analyses.Refine;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Recovery;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Comparisons and quotients against the definitions, and the paper's results as properties.</summary>
[Trait("Speed", "Slow")]
public sealed partial class RandomEquivalenceTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("strong")]
    [InlineData("branching")]
    public async Task Random_graphs_are_reduced_and_compared_as_the_definition_says(string equivalence)
    {
        var (branching, equal) = (equivalence == "branching", 0);
        foreach (var dice in Dice.Cases(100))
        {
            var left = RandomGraphs.Any(dice);
            var right = RandomGraphs.NearCopy(dice, left, branching);
            await dice.CheckAsync(left.ToAut() + right.ToAut(), async () =>
            {
                string[] files = [_box.Write("l.aut", left.ToAut()), _box.Write("r.aut", right.ToAut())];
                string[] options = ["--equivalence", equivalence, "--shards", $"{1 + dice.Below(5)}"];
                (await _box.RunAsync(["reduce", files[0], "--out", _box.PathOf("q.aut"), .. options])).Exits(0);
                var quotient = Lts.FromAut(File.ReadAllText(_box.PathOf("q.aut")));
                Assert.Equal(QuotientSize(left, branching), (quotient.Steps.Count, quotient.Transitions));
                Assert.True(NaiveBisimulation.AreEquivalent(left, quotient, branching: branching));

                var depth = NaiveBisimulation.Rounds(Lts.Union(left, right), branching: branching)[0, left.Steps.Count];
                var formula = (string?)
                    (await _box.JsonAsync(["compare", .. files, .. options])).Exits(depth < 0 ? 0 : 1).Json["formula"];
                equal += depth < 0 ? 1 : 0;
                if (depth < 0)
                    return;
                // The quotient is bisimilar to the left, so the formula must hold there too.
                foreach (var (file, code) in new[] { (files[0], 0), (files[1], 1), (_box.PathOf("q.aut"), 0) })
                    (await _box.RunAsync("check", file, "--formula", formula!)).Exits(code);
                if (!branching)
                    Assert.Equal(depth, Depth(NaiveLogic.Parse(Lts.Bind(""), formula!)));
                Assert.Equal(
                    formula,
                    (string?)
                        (
                            await _box.JsonAsync(["compare", .. files, "--equivalence", equivalence, "--shards", "7"])
                        ).Json["formula"]
                );
            });
        }
        Assert.InRange(equal, 15, int.MaxValue);
    }

    [Fact]
    public async Task Digests_that_collide_and_rounds_in_portions_give_the_same_quotients()
    {
        await using var jobs = new WatchedJobs();
        var (repaired, inPortions) = (0, 0);
        foreach (var dice in Dice.Cases(150))
        {
            var graph = RandomGraphs.NearCopy(dice, RandomGraphs.Any(dice), branching: false);
            var shortcuts = new Shortcuts(StatesPerPortion: 1 + dice.Below(4), MostDigestBits: dice.Pick(1, 2, 4, 64));
            jobs.Host.Phases = [ExplorePhase.For, job => RefinePhase.For(job, shortcuts)];
            var request = WatchedJobs.Request(JobKind.Reduce, "graph.aut", graph.ToAut()) with
            {
                Shards = 1 + dice.Below(3),
            };
            var stopAfter = dice.Below(120);
            await dice.CheckAsync($"{shortcuts}\n{graph.ToAut()}", async () =>
            {
                var (_, run) = await jobs.InterruptAndResumeAsync(request, commands => commands.Count > stopAfter);

                var (states, transitions) = QuotientSize(graph, branching: false);
                Assert.Equal((states, transitions), (run.Result.ReducedStates, run.Result.ReducedTransitions));
                repaired += run.Commands.Count(command => command is CountQuotient) - 1;
                inPortions += run.Commands.Exists(command => command is Sign { Portion.Count: > 1 }) ? 1 : 0;
            });
        }

        Assert.InRange(Math.Min(repaired, inPortions), 15, int.MaxValue);
    }

    [Fact]
    public async Task Random_terms_are_compared_as_the_definitions_say()
    {
        var verdicts = new HashSet<(string, bool)>();
        foreach (var dice in Dice.Cases(120))
        {
            var generator = new RandomModel(dice, sequential: !dice.OneIn(3));
            var (text, left) = (generator.Equations(), generator.Process(2, guarded: dice.OneIn(3)));
            var right = NearCopy(dice, left);
            var bound = Lts.Bind(text);
            Lts? Graph(string term, int most, params string[] set) =>
                Lts.Explore(
                    bound.Model,
                    bound.BindProcess(new SourceText("term", term)),
                    most,
                    NaiveLogic.Sets(bound.Model, set)
                );
            if (Graph(left, 60) is not { } ours || Graph(right, 60) is not { } theirs)
                continue;
            await dice.CheckAsync($"{text}{left}\n{right}", async () =>
            {
                var (model, union) = (_box.Model(text), Lts.Union(ours, theirs));
                List<(string, int)> cases =
                [
                    .. new[] { "strong", "state-based", "branching" }.Select(e =>
                        (e, NaiveBisimulation.Rounds(union, e == "state-based", e == "branching")[0, ours.Steps.Count])
                    ),
                ];
                if (NaiveStateless.AreEquivalent(bound, left, right) is { } stateless)
                    cases.Add(("stateless", stateless ? -1 : 0));
                foreach (var (equivalence, depth) in cases)
                {
                    verdicts.Add((equivalence, depth < 0));
                    if (await CompareAsync(model, left, right, equivalence, $"{1 + dice.Below(5)}") is not { } formula)
                    {
                        Assert.Equal(-1, depth);
                        await AgreeAsync(
                            model,
                            left,
                            right,
                            equivalence == "branching"
                                ? "<tau*><a><tau*>true"
                                : new RandomFormula(dice, equivalence != "strong", equivalence == "stateless").Any(4)
                        );
                        continue;
                    }
                    Assert.NotEqual(-1, depth);
                    (await _box.RunAsync("check", model, "--init", left, "--formula", formula)).Exits(0);
                    (await _box.RunAsync("check", model, "--init", right, "--formula", formula)).Exits(1);
                    if (equivalence is "strong" or "state-based")
                        Assert.Equal(depth, Depth(NaiveLogic.Parse(bound, formula)));
                    Assert.True(
                        equivalence == "stateless"
                            || !formula.Contains(equivalence == "state-based" ? "set(" : "=", StringComparison.Ordinal),
                        formula
                    );
                }
            });
        }
        Assert.Equal(8, verdicts.Count);
    }

    [Fact]
    public async Task Stateless_bisimilarity_is_a_congruence_and_implies_state_based_under_every_valuation()
    {
        string[] contexts =
        [
            "a.$",
            "assign(x, 1).$",
            "$ + b",
            "(x = 1) -> $",
            "$ || assign(x, 2).assign(f[0], true).b",
            "encap({a}, $ || b)",
            "hide({x, a}, $)",
            "sum k: 0..1 . s(k).$",
            "par k: 0..1 . $",
        ];
        var pairs = 0;
        foreach (var dice in Dice.Cases(14))
        {
            var left = new RandomModel(dice, sequential: true).Process(2, guarded: false);
            var (right, model) = (
                NearCopy(dice, left),
                _box.Model(RandomModel.Declarations + "proc P = a.P; proc Q(n: D) = (x = n) -> s(n);")
            );
            if (await CompareAsync(model, left, right, "stateless") is not null)
                continue;
            pairs++;
            foreach (var context in contexts)
                Assert.Null(
                    await CompareAsync(
                        model,
                        context.Replace("$", $"({left})", StringComparison.Ordinal),
                        context.Replace("$", $"({right})", StringComparison.Ordinal),
                        "stateless"
                    )
                );
            // One term leads to every valuation, by visible steps that both sides must match.
            const string Anywhere =
                "sum i: D . sum j: -1..1 . sum p: Bool . sum q: Bool . sum k: {red, green} . "
                + "assign(x, i).assign(y, j).assign(f[0], p).assign(f[1], q).assign(c, k).";
            Assert.Null(await CompareAsync(model, $"{Anywhere}({left})", $"{Anywhere}({right})", "state-based"));
        }
        Assert.InRange(pairs, 4, int.MaxValue);
    }

    private static int Depth(Formula f) =>
        f switch
        {
            Formula.Modal modal => 1 + Depth(modal.Body),
            Formula.Junction junction => junction.Operands.Max(Depth),
            Formula.Check => 0,
            _ => throw new InvalidOperationException($"{f} is not plain HML with checks."),
        };

    private static (int, int) QuotientSize(Lts lts, bool branching)
    {
        var (struck, reached) = (NaiveBisimulation.Rounds(lts, branching: branching), new HashSet<int> { 0 });
        for (var i = 0; i < lts.Steps.Count; i++)
            reached.UnionWith([.. reached.SelectMany(s => lts.Steps[s]).Select(step => step.Target)]);
        int Block(int s) => Enumerable.Range(0, lts.Steps.Count).First(t => struck[s, t] < 0);
        var triples = reached.SelectMany(s =>
            lts.Steps[s].Select(step => (From: Block(s), step.Label, To: Block(step.Target)))
        );
        return (
            reached.Select(Block).Distinct().Count(),
            triples.Distinct().Count(t => !branching || t.Label != "tau" || t.From != t.To)
        );
    }

    private static string NearCopy(Dice dice, string term) =>
        dice.Below(8) switch
        {
            0 => $"(x = 0) -> {term}",
            1 => $"(f[1]) -> {term} + (!f[1]) -> {term}",
            2 => $"tau.{term}",
            3 => $"{term} + {term} || delta",
            4 => $"hide({{x}}, {term})",
            _ when Leaf().Matches(term) is { Count: > 0 } leaves && leaves[dice.Below(leaves.Count)] is var leaf =>
                term.Remove(leaf.Index, leaf.Length)
                    .Insert(leaf.Index, dice.Pick($"tau.{leaf}", $"(y = 0) -> {leaf}", $"(x < 3) -> {leaf}", "b")),
            _ => $"hide({{y}}, assign(y, 0)) + {term}",
        };

    [GeneratedRegex(@"(?<=^|[ .(])(a|b|tau|delta)(?=$|[ .)])(?!, )")]
    private static partial Regex Leaf();

    private async Task<string?> CompareAsync(
        string model,
        string left,
        string right,
        string equivalence,
        string shards = "2"
    )
    {
        var result = await _box.JsonAsync(
            "compare",
            model,
            "--left",
            left,
            "--right",
            right,
            "--equivalence",
            equivalence,
            "--shards",
            shards
        );
        return (string?)result.Exits(result.Json["formula"] is null ? 0 : 1).Json["formula"];
    }

    private async Task AgreeAsync(string model, string left, string right, string formula)
    {
        var code = (await _box.RunAsync("check", model, "--init", left, "--formula", formula)).Code;
        Assert.InRange(code, 0, 1);
        (await _box.RunAsync("check", model, "--init", right, "--formula", formula)).Exits(code);
    }
}
