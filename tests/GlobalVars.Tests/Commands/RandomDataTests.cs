using GlobalVars.Calculus.Text;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Whole jobs on composite values and blocks, against the definitions.</summary>
[Trait("Speed", "Slow")]
public sealed class RandomDataTests : IDisposable
{
    // Few enough valuations for stateless bisimilarity to be decided by trying them all.
    private const string Small = """
        type Pair = record {up: Bool, down: Bool};
        var q: list(1) of Bool = [], p: Pair = Pair(false, true), s: set of 0..1 = {0};
        act a, b, show(list(1) of Bool);
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Verdicts_are_those_of_the_semantics()
    {
        var verdicts = new List<bool>();
        foreach (var dice in Dice.Cases(60))
        {
            var text = new RandomProtocol(dice).Text();
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 300, NaiveLogic.Sets(bound.Model, "o")) is not { Faulty: [] } lts)
                continue;

            string[] formulas = [.. Enumerable.Range(0, 6).Select(i => new RandomDataFormula(dice).Any(1 + (i / 2)))];
            await dice.CheckAsync($"{text}{string.Join('\n', formulas)}", async () =>
            {
                var options = formulas.SelectMany(formula => new[] { "--formula", formula });
                var result = await _box.JsonAsync([
                    "check",
                    _box.Model(text),
                    "--shards",
                    $"{1 + dice.Below(4)}",
                    .. options,
                ]);
                var expected = formulas
                    .Select(f => new NaiveLogic(lts).HoldsInitially(NaiveLogic.Parse(bound, f)))
                    .ToList();

                result.Exits(expected.Contains(false) ? 1 : 0);
                Assert.Equal(expected, Expectations.Verdicts(result).Select(verdict => verdict.Holds == true));
                verdicts.AddRange(expected);
            });
        }

        Assert.InRange(verdicts.Count(holds => holds), 50, int.MaxValue);
        Assert.InRange(verdicts.Count(holds => !holds), 50, int.MaxValue);
    }

    [Fact]
    public async Task Terms_are_compared_as_the_definitions_say()
    {
        var seen = new HashSet<(string, bool)>();
        foreach (var dice in Dice.Cases(40))
        {
            var (before, after) = (dice.Pick("", Step(dice) + "."), Term(dice, depth: 1));
            var step = Step(dice);
            var other = dice.OneIn(4) ? $"(size(q) < 2) -> {step}" : Step(dice);
            var (left, right) = ($"{before}{step}.{after}", $"{before}{other}.{after}");
            await dice.CheckAsync($"{left}\n{right}", async () =>
            {
                foreach (var (equivalence, expected) in Expected(left, right))
                {
                    seen.Add((equivalence, expected));
                    await CompareAsync(left, right, equivalence, expected);
                }
            });
        }

        Assert.Equal(8, seen.Count);
    }

    private static string Term(Dice dice, int depth) =>
        depth == 0 ? "delta" : $"({Step(dice)}.{Term(dice, depth - 1)} + {Step(dice)})";

    // Many of these do the same from the initial valuation, and not from others.
    private static string Step(Dice dice) =>
        dice.Pick("", "", "(q = []) -> ", "(p.down) -> ", "let v = size(s) in (v < 3) -> ")
        + dice.Pick("tau", "tau", "tau", "show(q)", "show([])")
        + dice.Pick("", "", " { q := [] }", " { p.up := false }", " { s := s + {0} }", " { p := Pair(p.down, p.up) }");

    private static Dictionary<string, bool> Expected(string left, string right)
    {
        var bound = Lts.Bind(Small);
        Lts Graph(string term) => Lts.Explore(bound.Model, bound.BindProcess(new SourceText("term", term)), 100)!;

        return new()
        {
            ["strong"] = NaiveBisimulation.AreEquivalent(Graph(left), Graph(right)),
            ["state-based"] = NaiveBisimulation.AreEquivalent(Graph(left), Graph(right), valuations: true),
            ["branching"] = NaiveBisimulation.AreEquivalent(Graph(left), Graph(right), branching: true),
            ["stateless"] = NaiveStateless.AreEquivalent(bound, left, right)!.Value,
        };
    }

    private async Task CompareAsync(string left, string right, string equivalence, bool expected)
    {
        var model = _box.Model(Small);
        var result = await _box.JsonAsync(
            "compare",
            model,
            "--left",
            left,
            "--right",
            right,
            "--equivalence",
            equivalence
        );
        if ((string?)result.Exits(expected ? 0 : 1).Json["formula"] is not { } formula)
        {
            Assert.True(expected);
            return;
        }

        (await _box.RunAsync("check", model, "--init", left, "--formula", formula)).Exits(0);
        (await _box.RunAsync("check", model, "--init", right, "--formula", formula)).Exits(1);
    }
}
