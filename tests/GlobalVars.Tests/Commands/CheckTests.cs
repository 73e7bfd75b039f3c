namespace GlobalVars.Tests.Commands;

public sealed class CheckTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("7")]
    public Task The_examples_have_their_expected_verdicts(string shards) =>
        Expectations.CheckAsync(_box, "--shards", shards);

    [Theory]
    [InlineData("hanoi", 5, "--prop", "solvable", 31)]
    [InlineData("philosophers", 5, "--prop", "no_deadlock", 5)]
    [InlineData("philosophers", 20, "--formula", "[true*]holds[0] != both", 2)]
    [InlineData(
        "philosophers",
        20,
        "--formula",
        "<true>true && forall i: Seat . i > 0 => [true*](holds[i] = both => [assign(holds[0], _)]false)",
        3
    )]
    [InlineData(
        "philosophers",
        9,
        "--formula",
        "[true.true.true.true.true.true.true.true.true.true.true.true]false && [true*]<true>true",
        9
    )]
    public async Task A_trace_is_a_shortest_one_and_is_found_early(
        string example,
        int n,
        string option,
        string property,
        int steps
    )
    {
        var result = await _box.JsonAsync("check", Repository.Example(example), "-D", $"N={n}", option, property);
        Assert.Equal(steps, result.Json["properties"]![0]!["trace"]!.AsArray().Count);
        Assert.InRange(result["states"], 1, 100_000);
    }

    [Theory]
    [InlineData("[a.b + b.a]false", false)]
    [InlineData("<a> mu X. [b]false || <b>X", true)]
    [InlineData("<a.b+>[true]false && <a+.b+ + b>true", true)]
    [InlineData("<!a*>[a]false", false)]
    [InlineData("if(x = 0, <a>true, false) && <a>x = 0", true)]
    [InlineData("set(x := 1) (x = 1 && <a>x = 1 && ![true]x = 0)", true)]
    [InlineData("nu X. X", true)]
    [InlineData("mu X. X || <b>X", false)]
    [InlineData("forall i: 0..1 . i < 1 => set(x := i + 1) x = 1", true)]
    public async Task A_formula_is_read_as_documented(string formula, bool holds) =>
        (
            await _box.RunAsync("check", _box.Model("act a, b; var x: 0..1 = 0; init a.b.b;"), "--formula", formula)
        ).Exits(holds ? 0 : 1);

    [Theory]
    [InlineData("[true*.close.close]false", false)]
    [InlineData("mu X. [true]X", null)]
    [InlineData("[close*]<open>true", true)]
    [InlineData("[open.open.open]<close>true", true)]
    [InlineData("[true*]<true>true", null)]
    public async Task An_infinite_model_gets_the_answers_that_a_part_of_it_gives(string formula, bool? holds)
    {
        var result = await _box.JsonAsync(
            "check",
            Repository.Example("unbounded"),
            "--prop",
            "three_closes",
            "--formula",
            formula,
            "--prop",
            "two_closes",
            "--max-states",
            "5000"
        );
        Assert.Equal(
            [("three_closes", false), (formula, holds), ("two_closes", true)],
            Expectations.Verdicts(result.Exits(holds is null ? 3 : 1))
        );
        if (holds is null)
            result.Says("\"holds\":null");
    }

    [Fact]
    public async Task Set_explores_only_what_its_formula_needs()
    {
        // Setting each of forty flags everywhere would give 2^40 valuations.
        var model = _box.Model("var f[0..39]: Bool = false; act a; proc P = a.a.P; init P;");
        Assert.InRange(
            (
                await _box.JsonAsync(
                    "check",
                    model,
                    "--formula",
                    "[true*] forall i: 0..39 . set(f[i] := true) [true*] f[i]"
                )
            ).Exits(0)["states"],
            1,
            100
        );
    }

    [Theory]
    [InlineData(
        "set(x := 2) [true*]<true>true",
        2,
        "outside 0..3, the type of x (with x = 3), in a state that set(x := 2) led to"
    )]
    [InlineData("[b] set(x := 3) <true>true && [true*]x = 0", 0, "holds")]
    [InlineData("<a> y[x + 2] = 0", 2, "--formula:1:7: error: the index 2 is outside 0..1")]
    [InlineData("x = 1 => <a> y[x + 2] = 0", 0, "holds")]
    [InlineData("set(x := 4) true", 2, "--formula:1:10: error: the value 4 is outside 0..3")]
    [InlineData("mu X. !<a>X", 2, "--formula:1:11: error: the fixpoint is not monotone")]
    [InlineData("<a>X", 2, "--formula:1:4: error: unknown name 'X'")]
    [InlineData("<c>true", 2, "--formula:1:2: error: unknown action 'c'")]
    [InlineData("<a(1)>true", 2, "--formula:1:2: error: 'a' takes 0 arguments")]
    public async Task An_error_counts_where_a_formula_depends_on_it(string formula, int code, string message) =>
        (
            await _box.RunAsync(
                "check",
                _box.Model(
                    "var x: 0..3 = 0, y[0..1]: 0..1 = 0; act a, b; "
                        + "proc P = a.P + (x > 1) -> assign(x, x + 1).P; init P;"
                ),
                "--formula",
                formula
            )
        )
            .Exits(code)
            .Says(message);

    [Fact]
    public async Task A_model_without_props_is_checked_for_deadlock() =>
        (await _box.RunAsync("check", _box.Model("act a; init a;")))
            .Exits(1)
            .Says("this is a check for deadlock")
            .Says("no_deadlock: fails");

    [Fact]
    public async Task A_lasso_is_shown_with_its_components_and_changes()
    {
        (await _box.RunAsync("check", Repository.Example("traffic-light")))
            .Exits(1)
            .Says(
                """
                always_drives: fails
                  counterexample, a loop of 2 steps:
                  round this loop for ever:
                    1  Light  assign(t, red)    line 8  t: green → red
                    2  Light  assign(t, green)  line 9  t: red → green
                    ⟨Car || Light, {t = green}⟩
                """
            );
        (await _box.RunAsync("check", Repository.Example("scheduler"), "--formula", "[true*.token]false"))
            .Exits(1)
            .Says("Ready(0) | Idle(1) → Ready(1)  token(1)  lines 8, 7");
    }
}
