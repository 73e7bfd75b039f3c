using System.Text.Json.Nodes;
using GlobalVars.Compiler.Walks;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Walks;

public sealed class SimulateTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_seed_gives_one_result_on_any_number_of_shards_and_the_trace_is_cut_to_what_matters()
    {
        string[] simulate = ["simulate", Repository.Example("raft"), "-D", "N=3", "-D", "CARELESS=1", "--seed", "6"];
        var results = new List<JsonNode>();
        foreach (var shards in new[] { "1", "2", "5" })
        {
            results.Add((await _box.JsonAsync([.. simulate, "--shards", shards])).Exits(1).Json);
            results[^1].AsObject().Remove("job");
        }

        Assert.Single(results.Select(result => result.ToJsonString()).Distinct());
        var failed = results[0]["properties"]!.AsArray().Single(prop => (bool?)prop!["holds"] == false)!;
        Assert.InRange(failed["trace"]!.AsArray().Count, 1, 20);
        Assert.NotNull(failed["because"]);
    }

    [Fact]
    public async Task Finding_nothing_proves_nothing()
    {
        var result = await _box.JsonAsync("simulate", Repository.Example("german"), "--runs", "50", "--depth", "7");

        result.Exits(0).Says("proves nothing").Says("\"holds\":null");
        Assert.Equal((50, 350, 0), (result["runs"], result["transitions"], result["deadlocks"]));
    }

    [Theory]
    [InlineData("act a, b; proc P = a.P + b; init P;", 1, "no step is possible")]
    [InlineData("var x: 0..5 = 0; proc P = tau.P + assign(x, x + 1).P; init P;", 2, "after 5 steps:")]
    [InlineData("var x: 0..1 = 0; init assign(x, 1); prop p = [true*] 1 div (1 - x) = 1;", 2, "cannot divide 1 by 0")]
    [InlineData("var x: 0..3 = any; init tau; prop p = [true*] x != 2;", 1, "this initial state")]
    [InlineData("act a, b; proc P = a.(P || b); init P; prop p = [true*.b.b.b]false;", 1, "6 steps:")]
    [InlineData(
        "var x: 0..9 = 0; proc P = assign(x, (x + 1) mod 9).P; init P; prop p = ltl(always x < 4);",
        1,
        "4 steps:"
    )]
    [InlineData("act a; init a; prop p = happens(a); prop q = <true*.a>true;", 1, "no safety props: p, q")]
    public async Task It_finds_deadlocks_errors_and_failures_and_reports_them_as_a_check_does(
        string model,
        int code,
        string says
    ) => (await _box.RunAsync("simulate", _box.Model(model), "--seed", "1", "--runs", "500")).Exits(code).Says(says);

    [Theory]
    [InlineData(1, "ltl(always (step(a) => next !step(b)))")]
    [InlineData(1, "ltl(always (x < 49 => next next x != 50))")]
    [InlineData(1, "ltl(always x < 55)", "[true*] x < 40")]
    [InlineData(1, "ltl(always x < 55)", "ltl(always x < 56)", "ltl(always x < 40)")]
    [InlineData(0, "ltl(always (x = 7 => next x = 8))", "[true*] x < 51")]
    public async Task One_walk_is_judged_against_every_prop_and_every_guess_of_its_automaton(
        int code,
        params string[] formulas
    )
    {
        var line = _box.Model("var x: 0..60 = 0; act a, b; proc P = (x < 50) -> a { x := x + 1 }.P <> b; init P;");
        foreach (var seed in new[] { "1", "2", "3" })
        {
            var props = formulas.SelectMany(formula => new[] { "--formula", formula });

            var result = (await _box.JsonAsync(["simulate", line, "--runs", "1", "--seed", seed, .. props])).Exits(
                code
            );

            Assert.Equal(1 - code, (long?)result.Json["deadlocks"] ?? 0);
        }
    }

    [Theory]
    [InlineData("[true*](<pop>true => head(q) = 1)", 0)]
    [InlineData("[true*](head(q) = 1 || [pop.pop.pop]false)", 0)]
    [InlineData("[true*](<push>true => head(q) = 1)", 2)]
    public async Task An_error_in_a_prop_counts_only_where_the_prop_depends_on_it(string formula, int code)
    {
        var model = _box.Model(
            """
            var q: list(2) of 0..1 = [];
            act push, pop;
            proc P = (size(q) < 2) -> push { q := q + [1] }.P + (q != []) -> pop { q := tail(q) }.P;
            init P;
            """
        );

        (await _box.RunAsync("check", model, "--formula", formula)).Exits(code);
        (await _box.RunAsync("simulate", model, "--formula", formula, "--runs", "100")).Exits(code);
    }

    [Fact]
    public async Task It_finds_a_step_that_the_specification_does_not_allow() =>
        (
            await _box.RunAsync(
                "simulate",
                Repository.Example("probe-ring"),
                "-D",
                "CARELESS=1",
                "--prop",
                "detects_termination",
                "--seed",
                "1"
            )
        )
            .Exits(1)
            .Says("the specification cannot show the last observation");

    [Theory]
    [InlineData("--runs 0", "--runs must be at least 1")]
    [InlineData("--depth -1", "--depth must be at least 0")]
    [InlineData("--time NaN", "--time must be a number of seconds above zero")]
    [InlineData("--seed x", "--seed takes a whole number")]
    [InlineData("--prop can_deliver", "is no such prop; use check")]
    public async Task What_it_cannot_do_is_refused(string options, string message) =>
        (await _box.RunAsync(["simulate", Repository.Example("sliding-window"), .. options.Split(' ')]))
            .Exits(2)
            .Says(message);

    [Fact]
    public async Task One_endless_walk_ends_with_its_time()
    {
        var result = await _box.JsonAsync("simulate", Repository.Example("german"), "--time", "0.2", "--depth", "1e15");

        Assert.Equal(0, result.Exits(0)["runs"]);
        Assert.InRange(result["transitions"], 1, long.MaxValue);
    }

    [Fact]
    public async Task A_cancelled_simulation_goes_on_where_it_was()
    {
        var model = _box.Model("act a; proc P = a.P; init P;");
        var running = _box.JsonAsync("simulate", model, "--runs", "1e15", "--job", "j", "--checkpoint-every", "0.05");
        await _box.StatusAsync("j", status => (int?)status["checkpoint"]?["number"] > 1);
        (await _box.RunAsync("cancel", "j")).Exits(0);
        var runs = (await running).Exits(3)["runs"];

        var number = (int)(await _box.JsonAsync("status", "j")).Json["checkpoint"]!["number"]!;
        var resumed = _box.JsonAsync("resume", "j");
        await _box.StatusAsync("j", status => (int?)status["checkpoint"]?["number"] > number);
        (await _box.RunAsync("cancel", "j")).Exits(0);

        Assert.InRange(runs, 1, (await resumed).Exits(3)["runs"]);
    }

    [Fact]
    public async Task Written_walks_are_runs_of_the_model_and_take_each_transition_about_as_often()
    {
        // So many rules with blocks are sampled in groups.
        var model = _box.Model(
            """
            var x[0..19]: 0..3 = 0;
            act a(0..19);
            proc P(i: 0..19) = (x[i] < 3 || i < 2) -> a(i) { x[i] := min(x[i] + 1, 3) }.P(i);
            init par i: 0..19 . P(i);
            """
        );
        var file = _box.PathOf("walks.jsonl");

        (await _box.RunAsync("simulate", model, "--runs", "2000", "--depth", "8", "--seed", "1", "--out", file)).Exits(
            0
        );

        var lines = File.ReadAllLines(file);
        var walks = Array.ConvertAll(lines, line => JsonNode.Parse(line)!);
        Assert.Equal(Enumerable.Range(0, 2000), walks.Select(walk => (int)walk["run"]!));
        Assert.All(walks, walk =>
            Assert.Equal((8, 9), (walk["trace"]!.AsArray().Count, walk["states"]!.AsArray().Count))
        );
        Assert.All(walks.CountBy(walk => (string)walk["trace"]![0]!), first => Assert.InRange(first.Value, 60, 140));
        (await _box.RunAsync("replay", model, _box.Write("one.json", lines[^1]))).Exits(0);
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("calculus")]
    [InlineData("protocols")]
    public async Task It_refutes_only_what_fails_and_on_small_models_nearly_all_of_that(string kind)
    {
        var (failing, found) = (0, 0);
        foreach (var dice in Dice.Cases(40))
        {
            var text = kind == "calculus" ? new RandomModel(dice).Text() : new RandomProtocol(dice).Text();
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 300) is not { Faulty: [] } lts)
                continue;

            string Formula() =>
                kind == "calculus" ? new RandomFormula(dice, sets: false).Any(3) : new RandomDataFormula(dice).Any(1);
            var safe = Enumerable
                .Range(0, 12)
                .Select(_ => $"[true*]({Formula()})")
                .Where(f => Demands.IsSafety(new("p", NaiveLogic.Parse(bound, f))));
            foreach (var formula in safe.Take(3))
            {
                var holds = new NaiveLogic(lts).HoldsInitially(NaiveLogic.Parse(bound, formula));
                await dice.CheckAsync(text + formula, async () =>
                {
                    var result = await _box.JsonAsync(
                        "simulate",
                        _box.Model(text),
                        "--formula",
                        formula,
                        "--seed",
                        "1",
                        "--runs",
                        "300",
                        "--depth",
                        "30"
                    );
                    Assert.Contains(result.Code, holds ? [0] : new[] { 0, 1 });
                    (failing, found) = (failing + (holds ? 0 : 1), found + result.Code);
                });
            }
        }

        Assert.True(failing >= 15 && found >= failing * 0.9, $"{found} of {failing}");
    }
}
