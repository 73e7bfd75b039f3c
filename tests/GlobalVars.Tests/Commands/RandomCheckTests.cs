using System.Text.Json.Nodes;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Verdicts and evidence against the naive evaluator.</summary>
[Trait("Speed", "Slow")]
public sealed class RandomCheckTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Verdicts_are_those_of_the_papers_semantics(bool sets)
    {
        var (verdicts, verdictsAtLimits) = (0, 0);
        await ForModelsAsync(70, sets, async (dice, text, bound, lts) =>
        {
            var generator = new RandomFormula(dice, sets: sets);
            string[] formulas =
            [
                generator.Any(2),
                generator.Any(3),
                generator.Any(4),
                generator.Any(5),
                generator.Alternating(),
                generator.Alternating(),
            ];
            // With a limit, a prop may be undecided but never wrong.
            var limited = dice.OneIn(4);
            var results = await CheckAsync(
                dice,
                text,
                formulas,
                limited ? ["--max-states", $"{1 + dice.Below(lts.Steps.Count)}"] : []
            );
            var decided = formulas.Zip(results).Where(r => !limited || r.Second["holds"] is not null).ToList();
            foreach (var (formula, result) in decided)
            {
                var holds = new NaiveLogic(lts).Meaning(NaiveLogic.Parse(bound, formula)).Contains(0);
                Assert.True(holds == (bool)result["holds"]!, formula);
            }

            verdicts += decided.Count;
            verdictsAtLimits += limited ? decided.Count : 0;
        });

        Assert.True(verdicts >= 300 && verdictsAtLimits >= 60, $"{verdicts} verdicts, {verdictsAtLimits} at limits");
    }

    [Fact]
    public async Task A_trace_matches_its_path_and_none_is_shorter()
    {
        var traces = 0;
        await ForModelsAsync(60, sets: false, async (dice, text, bound, lts) =>
        {
            var generator = new RandomFormula(dice, sets: false);
            string[] formulas =
            [
                .. Enumerable
                    .Range(0, 6)
                    .Select(i =>
                        (
                            Path: $"{dice.Pick("true*.", "true.", "")}{generator.Path(2)}",
                            End: new RandomModel(dice).Condition(1),
                            Box: i < 3
                        )
                    )
                    .Select(f => f.Box ? $"[{f.Path}]({f.End})" : $"<{f.Path}>({f.End})"),
            ];
            var logic = new NaiveLogic(lts);
            foreach (var (formula, result) in formulas.Zip(await CheckAsync(dice, text, formulas)))
            {
                var modal = (Formula.Modal)NaiveLogic.Parse(bound, formula);
                var isBox = modal.Modality == Modality.Box;
                if ((bool)result["holds"]! == isBox)
                    continue;
                var (ends, trace) = (
                    logic.Meaning(isBox ? new Formula.Not(modal.Body, default) : modal.Body),
                    Expectations.Labels(result["trace"])
                );
                Assert.True(logic.Distances(modal.Path, logic.Costs(ends))[0] == trace?.Count, $"{formula}: {result}");
                var line = new NaiveLogic(Lasso(trace, null));
                Assert.Equal(trace.Count, line.Distances(modal.Path, line.Costs(new HashSet<int> { trace.Count }))[0]);
                Assert.NotEmpty(lts.After(trace).Intersect(ends));
                traces++;
            }
        });

        Assert.InRange(traces, 70, int.MaxValue);
    }

    [Fact]
    public async Task A_failed_inevitability_fails_on_its_lasso_or_path_to_a_deadlock_alone()
    {
        var loops = 0;
        await ForModelsAsync(60, sets: false, async (dice, text, bound, lts) =>
        {
            var generator = new RandomFormula(dice);
            string Goal() => $"({generator.Labels(0)} && !{dice.Pick("a", "tau", "assign")})";
            string[] formulas =
            [
                $"mu X. [!{Goal()}]X && <true>true",
                $"[{generator.Path(1)}] mu X. [!{Goal()}]X && <true>true",
                $"[true*] mu X. [(!{Goal()})+]X",
                "nu X. mu Y. [a]X && [!a]Y",
                "nu X. mu Y. [assign]X && [!assign]Y && <true>true",
                "mu X. nu Y. [tau || s]X && [!tau && !s]Y",
            ];
            foreach (
                var (formula, result) in formulas
                    .Zip(await CheckAsync(dice, text, formulas))
                    .Where(r => !(bool)r.Second["holds"]!)
            )
            {
                var (trace, loop) = (Expectations.Labels(result["trace"]), Expectations.Labels(result["loop"]));
                Assert.True(
                    trace is not null
                        && lts.After(trace)
                            .Any(s => loop is null ? lts.Steps[s].Count == 0 : lts.After(loop, [s]).Contains(s)),
                    $"{formula}: {result}"
                );
                Assert.False(
                    new NaiveLogic(Lasso(trace, loop)).Meaning(NaiveLogic.Parse(bound, formula)).Contains(0),
                    $"{formula}: {result}"
                );
                loops += loop is null ? 0 : 1;
            }
        });
        Assert.InRange(loops, 20, int.MaxValue);
    }

    [Fact]
    public async Task A_written_fixpoint_fails_on_its_path_alone_unless_that_is_called_one_branch()
    {
        var (proofs, branches) = (0, 0);
        foreach (var dice in Dice.Cases(60))
        {
            string Goal() => dice.Pick("x = 0", "x = 1", "f[0]", "!f[1]");

            var text = new RandomThreads(dice).Model();
            var bound = Lts.Bind(text);

            string[] formulas =
            [
                $"nu X. mu Y. ({Goal()} && [true]X) || [true]Y",
                $"mu X. nu Y. ({Goal()} && [true]Y) || [true]X",
                "mu X. [!tau]X || [tau]X",
                $"nu X. mu Y. nu Z. ({Goal()} && [true]X) || ({Goal()} && [true]Z) || [true]Y",
            ];
            foreach (
                var (formula, result) in formulas
                    .Zip(await CheckAsync(dice, text, formulas))
                    .Where(r => !(bool)r.Second["holds"]!)
            )
            {
                var path = Lasso(Expectations.Labels(result["trace"])!, Expectations.Labels(result["loop"]));
                var sos = new Sos(bound.Model);
                path.States.Add(sos.Initial(bound.Init));
                foreach (var step in result["steps"]!.AsArray())
                    path.States.Add(sos.Steps(path.States[^1]).ElementAt((int)step!["choice"]!).Target());

                var failsAlone = !new NaiveLogic(path).Meaning(NaiveLogic.Parse(bound, formula)).Contains(0);
                Assert.True(failsAlone == (result["oneBranch"] is null), $"{formula}: {result}");
                (proofs, branches) = failsAlone ? (proofs + 1, branches) : (proofs, branches + 1);
            }
        }

        Assert.True(proofs > 30 && branches > 0, $"{proofs} proofs, {branches} branches");
    }

    private static Lts Lasso(List<string> trace, List<string>? loop)
    {
        List<string> labels = [.. trace, .. loop ?? []];
        var lts = Lts.Empty(labels.Count + 1);
        foreach (var (i, label) in labels.Index())
            lts.Steps[i].Add((label, loop is not null && i == labels.Count - 1 ? trace.Count : i + 1));
        return lts;
    }

    private static async Task ForModelsAsync(int count, bool sets, Func<Dice, string, BoundModel, Lts, Task> test)
    {
        var tried = 0;
        foreach (var dice in Dice.Cases(count))
        {
            var text = new RandomModel(dice).Text();
            var bound = Lts.Bind(text);
            if (
                Lts.Explore(bound.Model, bound.Init, 1200, sets ? NaiveLogic.Sets(bound.Model, "x", "f") : null)
                is not { } lts
            )
                continue;
            tried++;
            await dice.CheckAsync(text, () => test(dice, text, bound, lts));
        }
        Assert.InRange(tried, count / 3, int.MaxValue);
    }

    private async Task<List<JsonNode>> CheckAsync(Dice dice, string model, string[] formulas, params string[] options)
    {
        var result = await _box.JsonAsync([
            "check",
            _box.Model(model),
            "--shards",
            $"{1 + dice.Below(5)}",
            .. formulas.SelectMany(f => new[] { "--formula", f }),
            .. options,
        ]);
        Assert.True(result.Json["properties"] is not null, $"{result}\n{string.Join('\n', formulas)}");
        var verdicts = Expectations.Verdicts(result).ConvertAll(v => v.Holds);
        result.Exits(
            verdicts.Contains(null) ? 3
            : verdicts.Contains(false) ? 1
            : 0
        );
        return [.. result.Json["properties"]!.AsArray().OfType<JsonNode>()];
    }
}
