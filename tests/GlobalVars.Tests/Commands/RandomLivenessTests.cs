using System.Text.Json.Nodes;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Terms;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Verdicts and lassos under assumptions, against the definitions.</summary>
[Trait("Speed", "Slow")]
public sealed class RandomLivenessTests : IDisposable
{
    private static readonly string[] AllKinds = ["optional", "weak", "strong", "justness", "justness", "changing"];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Verdicts_are_those_of_the_definitions()
    {
        var verdicts = new List<bool>();
        await ForModelsAsync(80, async (dice, text, bound, lts) =>
        {
            string[] formulas = [.. Enumerable.Range(0, 6).Select(_ => new RandomThreads(dice).Mixed(AllKinds))];

            // With a limit, a prop may be undecided but never wrong.
            string[] limit = dice.OneIn(4) ? ["--max-states", $"{1 + dice.Below(lts.Steps.Count)}"] : [];
            foreach (var (formula, result) in formulas.Zip(await CheckAsync(text, formulas, 1 + dice.Below(5), limit)))
            {
                var expected = Holds(bound, lts, formula);
                Assert.True(
                    (bool?)result["holds"] == expected || (result["holds"] is null && limit.Length > 0),
                    formula
                );
                verdicts.Add(expected);
            }
        });

        Assert.InRange(verdicts.Count(holds => holds), verdicts.Count / 5, verdicts.Count * 4 / 5);
    }

    [Fact]
    public async Task Every_counterexample_is_an_admitted_complete_path_and_the_same_on_any_shards()
    {
        var (loops, ends, saved, hints) = (0, 0, 0, 0);
        await ForModelsAsync(100, async (dice, text, bound, lts) =>
        {
            var props = Enumerable.Range(0, 6).Select(_ => new RandomThreads(dice).Simple(AllKinds)).ToList();
            string[] formulas = [.. props.Select(prop => prop.Formula)];
            var results = await CheckAsync(text, formulas, shards: 1);
            var again = await CheckAsync(text, formulas, 2 + dice.Below(6));
            Assert.Equal(
                results.Select(result => result.ToJsonString()),
                again.Select(result => result.ToJsonString())
            );

            foreach (var ((formula, goal), result) in props.Zip(results))
            {
                var holds = Holds(bound, lts, formula);
                Assert.True(holds == (bool)result["holds"]!, formula);
                saved += holds && !Holds(bound, lts, goal) ? 1 : 0;
                if (holds)
                    continue;

                CheckPath(bound, lts, formula, result);
                (loops, ends) = result["loop"] is null ? (loops, ends + 1) : (loops + 1, ends);
                if (formula == goal && result["loop"] is not null)
                {
                    var hasHint =
                        ((string?)result["note"])?.Contains("only on unjust", StringComparison.Ordinal) == true;
                    Assert.True(hasHint == Holds(bound, lts, $"{goal} assuming justness"), formula);
                    hints += hasHint ? 1 : 0;
                }
            }
        });

        Assert.True(
            loops > 100 && ends > 20 && saved > 20 && hints > 1,
            $"{loops} loops, {ends} ends, {saved} saved, {hints} hints"
        );
    }

    [Fact]
    public async Task An_aut_file_has_the_verdicts_of_its_model()
    {
        await ForModelsAsync(25, async (dice, text, bound, _) =>
        {
            var lts = Lts.Explore(bound.Model, bound.Init, 1000)!;
            string[] formulas =
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(_ =>
                        $"[true*] happens(\"{dice.Pick("a", "go(0)")}\") "
                        + $"assuming strong(\"{dice.Pick("a", "go(1)")}\"), weak(tau), optional(\"b\")"
                    ),
            ];
            var result = await _box.JsonAsync([
                "check",
                _box.Write("g.aut", lts.ToAut()),
                .. formulas.SelectMany(f => new[] { "--formula", f }),
            ]);
            Assert.Equal(
                formulas.Select(formula => (bool?)Holds(bound, lts, formula)),
                Expectations.Verdicts(result).Select(verdict => verdict.Holds)
            );
        });
    }

    private static NaiveFairness FairnessOf(BoundModel bound, Lts lts, Formula formula) =>
        new(bound.Model, lts, (formula as Formula.Assuming)?.Assumptions ?? []);

    private static bool Holds(BoundModel bound, Lts lts, string text)
    {
        var formula = NaiveLogic.Parse(bound, text);
        return new NaiveLogic(lts, FairnessOf(bound, lts, formula)).Meaning(formula).Contains(0);
    }

    private static void CheckPath(BoundModel bound, Lts lts, string text, JsonNode result)
    {
        var formula = NaiveLogic.Parse(bound, text);
        var fairness = FairnessOf(bound, lts, formula);
        var path = new List<NaiveStep>();
        foreach (var step in result["steps"]!.AsArray())
            path.Add(fairness.StepsOf(path.LastOrDefault()?.Target ?? 0)[(int)step!["choice"]!]);

        var body = (formula as Formula.Assuming)?.Body ?? formula;
        if (body is Formula.Happens happens)
            Assert.DoesNotContain(path, step => NaiveLogic.Matches(happens.Labels, step.Label, new Substitution()));
        else
            Assert.Empty(
                new NaiveLogic(lts)
                    .Meaning(((Formula.Inevitably)body).Goal)
                    .Intersect(path.Select(step => step.Target).Append(0))
            );

        var loop = path[result["trace"]!.AsArray().Count..];
        if (loop.Count == 0)
        {
            Assert.Empty(fairness.DueIn(path.LastOrDefault()?.Target ?? 0));
            return;
        }

        Assert.True(loop[0].Source == loop[^1].Target && fairness.Admits(loop), $"{text}: {result}");
        var components = Enumerable.Range(0, lts.States[0].Process.Components().Count);
        Assert.Equal(
            components.Except(loop.SelectMany(step => step.Claim.Participants)),
            result["standingStill"]!.AsArray().Select(still => (int)still!["index"]!)
        );
    }

    private static async Task ForModelsAsync(int count, Func<Dice, string, BoundModel, Lts, Task> test)
    {
        foreach (var dice in Dice.Cases(count))
        {
            var text = new RandomThreads(dice).Model();
            var bound = Lts.Bind(text);
            var lts = Lts.Explore(bound.Model, bound.Init, 1000, NaiveLogic.Sets(bound.Model, "x"))!;
            await dice.CheckAsync(text, () => test(dice, text, bound, lts));
        }
    }

    private async Task<List<JsonNode>> CheckAsync(string model, string[] formulas, int shards, params string[] options)
    {
        var asked = formulas.SelectMany(formula => new[] { "--formula", formula });
        var result = await _box.JsonAsync([
            "check",
            _box.Write("m.gvpa", model),
            "--shards",
            $"{shards}",
            .. asked,
            .. options,
        ]);
        Assert.True(result.Json["properties"] is not null, $"{result}\n{string.Join('\n', formulas)}");
        result.Exits(
            options.Length > 0 ? result.Code
            : Expectations.Verdicts(result).Exists(v => v.Holds == false) ? 1
            : 0
        );
        return [.. result.Json["properties"]!.AsArray().OfType<JsonNode>()];
    }
}
