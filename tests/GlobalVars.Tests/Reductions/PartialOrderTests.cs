namespace GlobalVars.Tests.Reductions;

public sealed class PartialOrderTests : IDisposable
{
    private const string Declarations = """
        var x: 0..3 = 0, y: 0..3 = 0, n: 0..5000 = 0, q: list(2) of 0..1 = [];
        act a, b, c;
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_ring_election_takes_a_few_states_for_each_node()
    {
        var result = await _box.JsonAsync(
            "check",
            Repository.Example("leader"),
            "-D",
            "N=40",
            "--prop",
            "at_most_one",
            "--por"
        );

        Assert.InRange(result.Exits(0)["states"], 40, 40 * 10);
        Assert.Equal(["por"], Expectations.Labels(result.Json["reductions"]));
    }

    // Both accesses read 'c[k]' with the first local name, which ranges over other cells in each.
    [Theory]
    [InlineData("[true*] ({k: 0..1 | c[k]} = {} || {k: 2..3 | c[k]} = {})", "{ c[0] := true }.{ c[0] := false }")]
    [InlineData("[true*] ({k: 2..3 | c[k]} = {} || {k: 0..1 | c[k]} = {})", "{ c[0] := true }.{ c[0] := false }")]
    [InlineData("[true*.a]false", "({k: 0..1 | c[k]} != {} || {k: 2..3 | c[k]} != {}) -> a")]
    [InlineData("[true*.a]false", "({k: 2..3 | c[k]} != {} || {k: 0..1 | c[k]} != {}) -> a")]
    public async Task Accesses_that_look_alike_count_with_the_cells_of_each(string formula, string other)
    {
        var model = _box.Model(
            $"act a; var c[0..3]: Bool = false; init {{ c[3] := true }}.{{ c[3] := false }} || {other};"
        );

        (await _box.RunAsync("check", model, "--por", "--formula", formula)).Exits(1);
    }

    [Theory]
    [InlineData("proc Spin = tau.Spin;")]
    [InlineData("proc Spin = tau.tau.tau.Spin + c.Spin;")]
    [InlineData("proc Spin = { n := (n + 1) mod 5000 }.Spin;")]
    [InlineData(
        "proc Spin = Put || Get; proc Put = (size(q) < 2) -> { q := q + [1] }.Put; "
            + "proc Get = (q != []) -> { q := tail(q) }.Get;"
    )]
    [InlineData("act s, r, m; comm s | r -> m; proc S = s.S; proc R = r.R; proc Spin = encap({s, r}, S || R);")]
    public async Task No_step_is_put_off_for_ever(string spin)
    {
        var model = _box.Model($"{Declarations} {spin} init Spin || assign(x, 1).a;");

        (await _box.RunAsync("check", model, "--por", "--formula", "[true*.a]false")).Exits(1);
    }

    [Fact]
    public async Task No_step_is_put_off_round_a_cycle_of_representatives()
    {
        // Two values pass through a list in turns, so a state comes back permuted before it comes back as it was.
        var model = _box.Model(
            """
            type Id = symmetric(2);
            var x: 0..1 = 0, r: list(1) of Id = [], last: Id = 0;
            act a;
            proc Put = (size(r) < 1) -> sum i: Id . (i = last) -> { r := r + [i] }
                .sum j: Id . (j != last) -> { last := j }.Put;
            proc Get = (r != []) -> { r := tail(r) }.Get;
            init Put || Get || assign(x, 1).a;
            """
        );

        (await _box.RunAsync("check", model, "--por", "--symmetry", "--formula", "[true*.a]false")).Exits(1);
    }

    [Theory]
    [InlineData("[true*.a] happens(b)", "say it with 'ltl'")]
    [InlineData("ltl(next x = 1)", "'next'")]
    [InlineData("ltl(always after(x) = x)", "'after'")]
    [InlineData("ltl(eventually step(a))", "'step'")]
    [InlineData("ltl(eventually enabled(a))", "which steps a state has")]
    [InlineData("ltl(eventually x = 1) assuming weak(a)", "assum")]
    [InlineData("mu X. [true]X", "fixpoint")]
    [InlineData("set(x := 1) <true*.a>true", "'set'")]
    [InlineData("[true*.a.b]false", "how many unnamed steps pass")]
    [InlineData("<true.true*.a>true", "how many unnamed steps pass")]
    [InlineData("<true*.true.true*.a>true", "how many unnamed steps pass")]
    [InlineData("<a>true", "how many unnamed steps pass")]
    [InlineData("[true*]<true*.a>true", "what is possible in the states on the way")]
    [InlineData("[true*](x = 1 => <a>true)", "what is possible in the states on the way")]
    public async Task A_prop_that_may_not_be_kept_is_refused_by_name(string formula, string reason)
    {
        var model = _box.Model(
            $"{Declarations} init a || b; prop fine = [true*]<true>true; prop doubtful = {formula};"
        );

        var result = await _box.RunAsync("check", model, "--por");

        result.Exits(2).Says("--por might not keep the verdict of 'doubtful'").Says(reason);
        Assert.DoesNotContain("'fine'", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("[true*]<true>true", false)]
    [InlineData("[true*] x + y < 2 || <true*> (x = 0 && y = 1)", true)]
    [InlineData("[(!a)*.b]false", false)]
    [InlineData("<true*.b.true*.a>true && <true*.a.(!c)*.b>true", true)]
    [InlineData("!<true*.b.true*.b>true", true)]
    public async Task Each_kind_of_prop_that_is_promised_is_decided(string formula, bool holds)
    {
        var model = _box.Model($"{Declarations} init tau.assign(x, 1).a || tau.assign(y, 1).b || c;");

        (await _box.RunAsync("check", model, "--por", "--formula", formula)).Exits(holds ? 0 : 1);
    }

    [Fact]
    public async Task An_append_that_overflows_in_one_order_only_is_found()
    {
        var model = _box.Model(
            $"{Declarations} init {{ q := [0, 1] }}.assign(x, 0).{{ q := q + [1] }} "
                + "|| (q != []) -> { q := tail(q) } || c;"
        );

        var result = await _box.JsonAsync("explore", model, "--por");

        Assert.False((bool)result.Exits(2).Json["error"]!["shortest"]!);
    }

    [Theory]
    [InlineData("let k = n in (size(qs[0]) < 2) -> { for m: 0..k { qs[0] := qs[0] + [1] } }")]
    [InlineData(
        "let i = x in let j = 1 - y in c.(size(qs[i]) < 2 && size(qs[j]) < 2) -> "
            + "{ qs[i] := qs[i] + [1]; qs[j] := qs[j] + [1] }"
    )]
    public async Task A_guard_for_one_item_does_not_cover_a_loop_or_two_names_for_one_list(string append)
    {
        var model = _box.Model(
            $$"""
            var x: 0..1 = 0, y: 0..1 = 1, n: 0..1000000 = 1, qs[0..1]: list(2) of 0..1 = [0];
            act c;
            init (qs[0] != []) -> { qs[0] := tail(qs[0]) } || c.({{append}});
            """
        );

        (await _box.RunAsync("explore", model, "--por")).Exits(2).Says("[0, 1, 1]");
    }

    [Fact]
    public async Task A_label_that_shows_a_list_sees_every_append()
    {
        var model = _box.Model(
            """
            var q: list(2) of 0..1 = [0];
            init (size(q) < 2) -> { q := q + [1] } || (q != []) -> assign(q, tail(q));
            """
        );

        (await _box.RunAsync("check", model, "--por", "--formula", "<true*.assign(q, [])>true")).Exits(0);
    }

    [Fact]
    public async Task A_third_user_of_a_cell_keeps_two_partners_from_going_ahead()
    {
        var model = _box.Model(
            """
            var x: 0..1 = 0;
            act s, r, m, a;
            comm s | r -> m;
            init encap({s, r}, (x = 0) -> s.a.assign(x, 0) || (x = 0) -> r.assign(x, 0) || assign(x, 1));
            """
        );

        (await _box.RunAsync("check", model, "--por", "--formula", "<(!a)*>[true]false")).Exits(0);
    }

    [Fact]
    public async Task An_error_is_reported_in_the_first_state_that_has_it()
    {
        var model = _box.Model($"{Declarations} init a.b || assign(x, y - 1);");

        (await _box.RunAsync("explore", model, "--por")).Exits(2).Says("in the initial state");
    }

    [Fact]
    public async Task A_trace_is_marked_as_perhaps_not_the_shortest()
    {
        var model = _box.Model($"{Declarations} init c.c || a;");

        var evidence = (await _box.JsonAsync("check", model, "--por", "--formula", "[true*.a]false")).Exits(1).Json[
            "properties"
        ]![0]!;

        Assert.Equal(["c", "c", "a"], Expectations.Labels(evidence["trace"]));
        Assert.False((bool)evidence["shortest"]!);
    }
}
