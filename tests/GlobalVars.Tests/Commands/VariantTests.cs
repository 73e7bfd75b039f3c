namespace GlobalVars.Tests.Commands;

public sealed class VariantTests : IDisposable
{
    private const string Messages = """
        type Id = 0..2;
        type Msg = variant {ask(from: Id), ok(n: 0..3, from: Id), stop, stopped};
        const First = ask(1);
        var m: Msg = First, net: set of Msg = {stop, ok(0, 2), ask(2)}, last: Msg? = nil;
        act say(Msg), all(set of Msg);

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("m is ask && !(m is ok) && m.from = 1 && m = ask(1) && m != ok(0, 1) && stop != stopped")]
    [InlineData("size({k: Msg | true}) = 17 && size({k: Msg | k is ok && k.n = 3}) = 3")]
    [InlineData("forall k: Msg . k in net && !(k is stop) => k.from = 2")]
    [InlineData("<say(ask(1))>(m = ok(3, 0)) && <say(_)>true && [say(stop)]false")]
    [InlineData("<\"say(ask(1))\".\"all({ask(2), ok(0, 2), stop})\".\"say(stopped)\">(last = stopped)")]
    [InlineData("set(m := stop) <say(stop)>true")]
    public async Task A_formula_holds(string formula)
    {
        const string Init = "init say(m) { m := ok(3, 1); m.from := 0 }.all(net).say(stopped) { last := stopped };";
        var model = _box.Model(Messages + Init);

        (await _box.RunAsync("check", model, "--formula", formula)).Exits(0);
        (await _box.RunAsync("check", model, "--formula", $"!({formula})")).Exits(1);
    }

    [Fact]
    public async Task A_loop_takes_the_values_by_case_and_then_by_field()
    {
        const string Log = """
            var log: list(5) of Msg = [];
            init { for k: Msg { if k in {stopped, ok(1, 0), stop, ok(0, 2), ask(2)} { log := log + [k] } } };
            prop ordered = <tau>(log = [ask(2), ok(0, 2), ok(1, 0), stop, stopped]);
            """;

        (await _box.RunAsync("check", _box.Model(Messages + Log))).Exits(0);
    }

    [Theory]
    [InlineData("(m.n = 0) -> tau", "the value ask(1) has no field 'n'")]
    [InlineData("{ m := stop; m.from := 1 }", "the value stop has no field 'from'")]
    [InlineData("{ m.from := m.from + 2 }", "the value 3 is outside 0..2, the type of m.from")]
    [InlineData("say(ok(m.from + 3, 0))", "the type of field n of ok")]
    [InlineData("(last is stop) -> tau", "this is nil")]
    public async Task A_run_time_error_says_what_went_wrong(string process, string message) =>
        (await _box.RunAsync("explore", _box.Model($"{Messages}init {process};"))).Exits(2).Says(message);

    [Fact]
    public async Task A_constant_can_be_replaced_and_a_trace_shows_the_field_that_changed()
    {
        var model = _box.Model(Messages + "init { m.from := 0 }; prop stays = [true*] m.from != 0;");

        (await _box.RunAsync("check", model, "-D", "First=ok(3, 2)")).Exits(1).Says("m.from: 2 → 0");
    }

    [Fact]
    public async Task Fields_that_no_case_has_together_share_their_bits()
    {
        const string Text = """
            type Byte = 0..255;
            type Wide = variant {one(a: Byte, b: Byte), two(a: Byte, c: Byte), three(d: Byte, e: Byte), four};
            var w: Wide = four;
            proc P = sum n: 254..255 . ({ w := one(n, 1) }.P + { w := two(n, 2) }.P + { w := three(3, n) }.P);
            init P;
            """;

        var outcome = (await _box.RunAsync("explore", _box.Model(Text))).Exits(0);

        outcome.Says("18 bits a state").Says("states       7");
    }

    [Theory]
    [InlineData("state-based", 0)]
    [InlineData("state-based", 1)]
    [InlineData("stateless", 0)]
    public async Task A_symmetric_field_is_compared_with_a_range_by_its_value(string equivalence, int difference)
    {
        string Model(string id, int n) =>
            _box.Model(
                $$"""
                type Id = {{id}};
                type M = variant {ask(from: Id, n: 0..1), stop};
                var v: M? = ask(0, {{n}});
                init (v != nil && v is ask && v.n = 0) -> { v.n := 1 };
                """
            );

        var (left, right) = (Model("symmetric(2)", 0), Model("0..1", difference));

        (await _box.RunAsync("compare", left, right, "--equivalence", equivalence)).Exits(difference);
    }

    [Theory]
    [InlineData("p[i].n")]
    [InlineData("let v = p[i] in v.n")]
    public async Task Symmetry_is_refused_where_the_order_of_a_quantifier_may_hide_a_missing_field(string value)
    {
        var model = _box.Model(
            $$"""
            type Id = symmetric(2);
            type M = variant {none, some(n: 0..1)};
            var p[Id]: M = none, go: Bool = false;
            fun at(i: Id): 0..1 = {{value}};
            fun found: Bool = exists i: Id . at(i) = 1;
            init (go && found) -> tau || par i: Id . (!go) -> { p[i] := some(1); go := true };
            """
        );

        (await _box.RunAsync("explore", model)).Exits(2).Says("the value none has no field 'n'");
        (await _box.RunAsync("explore", model, "--symmetry")).Exits(2).Says("for one value of 'i' and not for another");
    }

    [Fact]
    public async Task The_new_words_are_not_reserved()
    {
        const string Text = """
            type variant = 0..1;
            var is: variant = 0;
            init (is in {is}) -> { for k: variant { is := k } }.let v = is in (v = 1) -> tau;
            """;

        Assert.Equal(3, (await _box.JsonAsync("explore", _box.Model(Text))).Exits(0)["states"]);
    }
}
