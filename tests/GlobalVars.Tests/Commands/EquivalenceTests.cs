namespace GlobalVars.Tests.Commands;

public sealed class EquivalenceTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("7")]
    [Trait("Speed", "Slow")]
    public async Task The_examples_have_their_expected_quotients_and_comparisons(string shards)
    {
        await Expectations.ReduceAsync(_box, "--shards", shards);
        await Expectations.CompareAsync(_box, "--shards", shards);
    }

    [Theory]
    [InlineData(
        "stateless",
        "var u: 0..9 = 0, v: 0..1 = 0; act a; init (v = 0) -> a;",
        "var v: 0..1 = 0, u: 0..9 = 0; act a; init a;",
        "set(v := 1) [a]false"
    )]
    [InlineData(
        "stateless",
        "var v: 0..1 = 0; act a; init (v = 0) -> a;",
        "var v: 0..1 = 1; act a; init (v != 1) -> a;",
        null
    )]
    [InlineData(
        "stateless",
        "var v: 0..1 = 1; act a; init a;",
        "var v: 0..1 = 0; act a; init (v = 0) -> a;",
        "set(v := 1) <a>true"
    )]
    [InlineData(
        "stateless",
        "var wide[0..99]: 0..999 = 0; act a; init (wide[7] < 1000) -> a;",
        "var wide[0..99]: 0..999 = 0; act a; init a;",
        null
    )]
    [InlineData("state-based", "var v: 0..1 = 0; init delta;", "var v: 0..1 = 1; init delta;", "v = 0")]
    [InlineData(
        "state-based",
        "var c: {r, g} = r, d[{r, g}]: Bool = false; init assign(d[c], true).assign(c, g);",
        "var d[{g, r}]: Bool = false, c: {g, r} = r; init assign(d[r], true).assign(c, g);",
        null
    )]
    [InlineData("strong", "act a, b; init a.(a + b) + a.b;", "act a; init a.a;", "<a><\"b\">true")]
    [InlineData(
        "strong",
        "act a, b, c; init a.(b + c) + a.b + a.c;",
        "act c, b, a; init a.b + a.c;",
        "<a>(<c>true && <b>true)"
    )]
    [InlineData(
        "strong",
        "act s(0..3); var n: 0..1 = 0; proc P = (n = 0) -> assign(n, 1).(s(2) || P); init P;",
        "act s(2..9); var n: 0..5 = 0; init assign(n, 1).s(2);",
        null
    )]
    public async Task Two_files_are_compared_by_names(string equivalence, string left, string right, string? formula)
    {
        var result = (
            await _box.JsonAsync("compare", _box.Model(left), _box.Model(right), "--equivalence", equivalence)
        ).Exits(formula is null ? 0 : 1);
        Assert.Equal(formula, (string?)result.Json["formula"]);
        if (formula is null)
            return;
        (await _box.RunAsync("check", _box.Model(left), "--formula", formula)).Exits(0);
        (await _box.RunAsync("check", _box.Model(right), "--formula", formula)).Exits(1);
    }

    [Fact]
    public async Task Different_variables_are_named()
    {
        var (left, right) = (
            _box.Write("l.gvpa", "var x: 0..1 = 0, y: Bool = true; init delta;"),
            _box.Write("r.gvpa", "var x: 0..2 = 0; init delta;")
        );
        (await _box.RunAsync("compare", left, right))
            .Exits(2)
            .Says($"'y' is only in {left}")
            .Says($"'x: 0..1' in {left} is 'x: 0..2' in {right}");
        (await _box.RunAsync("reduce", left, "--equivalence", "stateless")).Exits(2).Says("no quotient");
        (await _box.RunAsync("compare", left)).Exits(2).Says("--left and --right");
    }

    [Fact]
    public async Task An_error_under_some_valuation_says_that_stateless_tries_them_all() =>
        (
            await _box.RunAsync(
                "compare",
                _box.Model("var x: 0..1 = 0;"),
                "--left",
                "assign(x, x + 1)",
                "--right",
                "assign(x, 1)",
                "--equivalence",
                "stateless"
            )
        )
            .Exits(2)
            .Says("set(x := 1) led to; stateless bisimilarity tries every valuation");

    [Fact]
    public async Task A_formula_past_the_size_limit_is_left_out_with_the_verdict_given()
    {
        var model = _box.Model("var n: 0..26000 = 0; proc C(k: 0..26000) = (n < k) -> assign(n, n + 1).C(k);");
        var result = (
            await _box.JsonAsync(
                "compare",
                model,
                "--left",
                "hide({n}, C(26000))",
                "--right",
                "hide({n}, C(25999))",
                "--equivalence",
                "strong"
            )
        )
            .Exits(1)
            .Says("no formula is given");
        Assert.Null(result.Json["formula"]);
    }

    [Fact]
    public async Task A_quotient_is_drawn_with_a_state_of_each_block()
    {
        (
            await _box.RunAsync(
                "reduce",
                Repository.Example("counter"),
                "--equivalence",
                "branching",
                "--out",
                _box.PathOf("q.dot")
            )
        )
            .Exits(0)
            .Says("101 → 1");
        Assert.Contains(
            "0 [label=\"⟨hide({n}, Count), {n = 0}⟩\"]",
            File.ReadAllText(_box.PathOf("q.dot")),
            StringComparison.Ordinal
        );
    }
}
