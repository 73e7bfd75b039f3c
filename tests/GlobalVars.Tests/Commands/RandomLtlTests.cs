using System.Text.Json.Nodes;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Terms;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Verdicts of <c>ltl</c> against the definitions, and each counterexample against its formula.</summary>
[Trait("Speed", "Slow")]
public sealed class RandomLtlTests : IDisposable
{
    private const int MostStates = 150;
    private const string ModelName = "model.gvpa";

    private static readonly string[] AllKinds = ["optional", "weak", "strong", "justness", "changing"];

    private readonly Sandbox _box = new();
    private int _holding;
    private int _loops;
    private int _finite;

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Under_any_assumptions_they_are_right_and_the_same_on_any_shards()
    {
        foreach (var dice in Dice.Cases(40))
        {
            var random = new RandomThreads(dice);
            var text = random.Model(dice.Pick("0", "0", "any"));
            string[] props =
            [
                .. Enumerable.Range(0, 8).Select(i => i < 5 ? random.Linear(AllKinds) : random.WithLtl(AllKinds)),
            ];
            if (await CheckAsync(dice, text, props, "--shards", "1") is not { } alone)
                continue;

            var spread = await _box.JsonAsync([
                "check",
                _box.Write(ModelName, text),
                .. Asked(props),
                "--shards",
                $"{2 + dice.Below(6)}",
            ]);
            Assert.Equal(alone.Json["properties"]!.ToJsonString(), spread.Json["properties"]!.ToJsonString());
        }

        AssertVariety(least: 20);
    }

    [Fact]
    public async Task Partial_order_reduction_keeps_them()
    {
        foreach (var dice in Dice.Cases(80))
        {
            var random = new RandomPipeline(dice);
            await CheckAsync(dice, random.Text(), [random.Ltl()], "--por");
        }

        AssertVariety(least: 3);
    }

    [Theory]
    [InlineData("--symmetry")]
    [InlineData("--symmetry", "--por")]
    public async Task Symmetry_reduction_keeps_them_or_refuses(params string[] flags)
    {
        foreach (var dice in Dice.Cases(70))
        {
            var random = new RandomCrowd(dice);
            await CheckAsync(dice, random.Text(), [random.Liveness(seesSteps: flags.Length == 1)], flags);
        }

        AssertVariety(least: 1);
    }

    [Fact]
    public async Task An_aut_file_has_the_verdicts_of_its_model()
    {
        foreach (var dice in Dice.Cases(10))
        {
            var bound = Lts.Bind(new RandomThreads(dice).Model());
            var lts = Lts.Explore(bound.Model, bound.Init, 1000)!;
            var random = new RandomLtl(dice, () =>
                $"{dice.Pick("step", "enabled")}({dice.Pick("\"a\"", "\"go(0)\"", "tau")})"
            );
            string[] props =
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(_ => $"ltl({random.Formula(2)}) assuming {dice.Pick("changing", "strong(tau)")}"),
            ];

            var result = await _box.JsonAsync([
                "check",
                _box.Write("g.aut", lts.ToAut()),
                .. Asked(props),
                "--shards",
                "3",
            ]);

            var expected = props
                .Select(prop => NaiveLogic.Parse(bound, prop))
                .Select(prop => (bool?)NaiveLtl.Holds(lts, FairnessOf(bound, lts, prop), prop));
            Assert.Equal(expected, Expectations.Verdicts(result).Select(verdict => verdict.Holds));
        }
    }

    private static IEnumerable<string> Asked(string[] props) => props.SelectMany(prop => new[] { "--formula", prop });

    private static NaiveFairness FairnessOf(BoundModel bound, Lts lts, Formula prop) =>
        new(bound.Model, lts, (prop as Formula.Assuming)?.Assumptions ?? []);

    // A trace without a loop must break the formula if the path ends there, or else however it goes on.
    private static void AssertRefutes(JsonNode result, NaiveLtl ltl, NaiveFairness fairness, Dice dice)
    {
        var state = (int?)result["initial"]?["choice"] ?? 0;
        var path = new List<PathPoint>();
        void Take(NaiveStep step)
        {
            Assert.Contains(step, fairness.TakenIn(state));
            path.Add(new PathPoint(state, step));
            state = step.Target;
        }

        foreach (var step in result["steps"]!.AsArray())
            Take(fairness.StepsOf(state)[(int)step!["choice"]!]);

        var loopStart = result["trace"]!.AsArray().Count;
        if (result["loop"] is not null)
        {
            Assert.True(
                path[loopStart].State == state && fairness.Admits([.. path[loopStart..].Select(point => point.Step!)])
            );
        }
        else if (result["note"] is not null || fairness.TakenIn(state).Count == 0)
        {
            Assert.Empty(fairness.DueIn(state));
            path.Add(new PathPoint(state, Step: null));
        }
        else
        {
            int Earlier() => path.FindIndex(loopStart, point => point.State == state);
            while (Earlier() < 0 && fairness.TakenIn(state) is [_, ..] steps)
                Take(dice.Pick(steps));

            if (Earlier() < 0)
                path.Add(new PathPoint(state, Step: null));

            loopStart = Earlier();
        }

        Assert.False(ltl.HoldsOn(path, loopStart), result.ToJsonString());
    }

    private void AssertVariety(int least) =>
        Assert.True(
            Math.Min(_holding, Math.Min(_loops, _finite)) >= least,
            $"{_holding} hold, {_loops} loops, {_finite} finite"
        );

    // Null if the model is too large or has an error, or a reduction refuses the job.
    private async Task<Outcome?> CheckAsync(Dice dice, string text, string[] props, params string[] options)
    {
        var bound = Lts.Bind(text);
        var sets = props.Any(prop => prop.Contains("set(", StringComparison.Ordinal))
            ? NaiveLogic.Sets(bound.Model, "x")
            : null;
        if (Lts.Explore(bound.Model, bound.Init, MostStates, sets) is not { Faulty: [] } lts)
            return null;

        var outcome = await _box.JsonAsync(["check", _box.Write(ModelName, text), .. Asked(props), .. options]);
        if (((string?)outcome.Json["error"]?["message"])?.StartsWith("--symmetry", StringComparison.Ordinal) == true)
            return null;

        Assert.True(outcome.Code < 2, $"{text}\n{string.Join('\n', props)}\n{outcome}");
        foreach (var (prop, result) in props.Zip(outcome.Json["properties"]!.AsArray()))
        {
            await dice.CheckAsync($"{text}\n{prop}", () =>
            {
                Confirm(bound, lts, NaiveLogic.Parse(bound, prop), result!, dice);
                return Task.CompletedTask;
            });
        }

        return outcome;
    }

    private void Confirm(BoundModel bound, Lts lts, Formula prop, JsonNode result, Dice dice)
    {
        var fairness = FairnessOf(bound, lts, prop);
        var holds = NaiveLtl.Holds(lts, fairness, prop);
        Assert.Equal(holds, (bool)result["holds"]!);
        _holding += holds ? 1 : 0;
        if (holds || ((prop as Formula.Assuming)?.Body ?? prop) is not Formula.Ltl ltl)
            return;

        AssertRefutes(result, new NaiveLtl(lts, fairness, ltl, new Substitution()), fairness, dice);
        (_loops, _finite) = result["loop"] is null ? (_loops, _finite + 1) : (_loops + 1, _finite);
    }
}
