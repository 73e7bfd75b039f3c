using GlobalVars.Calculus;
using GlobalVars.Coordinator.Simulating;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Composite values, blocks and lets as a user meets them.</summary>
public sealed class DataTests : IDisposable
{
    private const string Post = """
        type Kind = {ask, reply};
        type Msg = record {kind: Kind, from: (0..2)?};
        const First = Msg(ask, 1), Known = {2, 0};
        var box: list(2) of Msg = [First], last: Msg = First, seen: set of 0..2 = Known, o: (0..2)? = nil;
        act get(Msg, set of 0..2);

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("two-phase", "N=6", 50_816)]
    [InlineData("mcs-lock", "N=4", 554_221)]
    [InlineData("paxos-commit", "A=3", 1_321_761)]
    public async Task A_protocol_has_its_published_count(string example, string size, long states) =>
        Assert.Equal(
            states,
            (await _box.JsonAsync("explore", Repository.Example(example), "-D", size)).Exits(0)["states"]
        );

    [Theory]
    [InlineData("[1, 2] + [3] = [1, 2, 3] && size(box) = 1 && head(box) = box[0] && tail(box) = []")]
    [InlineData("{1, 1} = {1} && seen + {1} = {k: 0..2 | true} && seen - {0} = {2} && seen * {2, 7} <= {2}")]
    [InlineData("First in box && !(Msg(ask, nil) in box) && !(o in seen) && last.from + 1 = 2")]
    [InlineData("forall m: Msg, s: set of Kind . m.kind in s + {ask, reply}")]
    [InlineData("<get(Msg(ask, 1), {0, 2})>(box = []) && <get(First, _)>true && [get(_, {})]false")]
    [InlineData("<\"get(Msg(ask, 1), {0, 2})\">true")]
    [InlineData("set(box := [Msg(reply, nil)], seen := {}) <get(Msg(reply, nil), {})>(last.from = nil)")]
    public async Task A_formula_holds(string formula)
    {
        var model = _box.Model(Post + "init get(head(box), seen) { last := head(box); box := tail(box) };");
        (await _box.RunAsync("check", model, "--formula", formula)).Exits(0);
        (await _box.RunAsync("check", model, "--formula", $"!({formula})")).Exits(1);
    }

    [Theory]
    [InlineData("x", "y := v", 0)]
    [InlineData("x", "y := v + 2", 2)]
    [InlineData("y", "y := v", 2)]
    public async Task A_blocked_step_below_a_large_sum_has_just_its_errors(string divisor, string block, int code)
    {
        var model = _box.Model(
            $$"""
            var x: 0..2 = 1, y: 0..2 = 0;
            act work;
            init encap({work}, let q = 2 div {{divisor}} in let v = x in sum k: 0..9999 . work { {{block}} });
            """
        );

        Assert.Equal(0, (await _box.JsonAsync("explore", model)).Exits(code)["transitions"]);
    }

    [Theory]
    [InlineData("let v = n + 1 in v + 1", 602)]
    [InlineData("size({k for k in 0..n})", 601)]
    [InlineData("if(exists k: 0..n . [k] = [300], 500, 1)", 500)]
    public async Task One_expression_is_right_for_parameters_of_two_ranges(string expression, int largest)
    {
        var model = _box.Model(
            $"""
            var x: 0..9999 = 0;
            act a(0..999);
            proc C(i: 0..600) = (i < 600) -> tau.C(i + 1) + (i < 4) -> tau.P(i) + (i = 600) -> tau.Q(i);
            proc P(n: 0..3) = a(n).assign(x, {expression});
            proc Q(n: 0..999) = a(n).assign(x, {expression});
            init C(0);
            """
        );

        (await _box.RunAsync("check", model, "--formula", $"<true*> x = {largest}")).Exits(0);
    }

    [Theory]
    [InlineData("p = x", "(j > 0) -> Q(j)")]
    [InlineData("(let v = p + 0 in 10 div v) > 3", "(j > 0) -> Q(j)")]
    [InlineData("p = x", "sum k: 0..9999 . (k in {0, 1} && j > k) -> Q(j)")]
    public async Task An_argument_is_not_looked_at_before_the_guard_of_its_call(string guard, string call)
    {
        var model = _box.Model(
            $"var x: 0..5 = 0, y: 0..5 = 0; act a; proc Q(p: 1..5) = ({guard}) -> a; init let j = y in {call};"
        );

        Assert.Equal(1, (await _box.JsonAsync("explore", model)).Exits(0)["deadlocks"]);
    }

    [Fact]
    public async Task An_argument_that_can_fail_waits_for_the_guard_within_a_sum()
    {
        var model = _box.Model(
            """
            var y: 0..5 = 0, z: 0..99 = 0;
            act a(0..999999);
            proc Q(p: 0..5) = (sum(10 div (i + p) for i in 0..1) > 3) -> a(0);
            init let j = y in let m = z in sum k: 0..999999 . (m < 5 && k in {0, 1} && j > k) -> (a(k) + Q(m div j));
            """
        );

        Assert.Equal(1, (await _box.JsonAsync("explore", model)).Exits(0)["deadlocks"]);
    }

    [Fact]
    public async Task A_guard_fixes_a_sum_past_an_index_that_only_its_argument_makes_safe()
    {
        var model = _box.Model(
            """
            var x: 0..999999999 = 7, y: 0..3 = 0, up[0..3]: Bool = true;
            act a(0..999999999);
            proc Q(p: 0..9) = sum k: 0..999999999 . (k > 3 && up[p] && k = x) -> a(k);
            init let j = y in Q(j);
            """
        );

        Assert.Equal(1, (await _box.JsonAsync("explore", model)).Exits(0)["transitions"]);
    }

    [Fact]
    public async Task A_constant_of_any_type_can_be_replaced()
    {
        var model = _box.Model(Post + "init get(head(box), seen);");
        string[] defines = ["-D", "First=Msg(reply, nil)", "-D", "Known={}"];
        (await _box.RunAsync(["check", model, "--formula", "<get(Msg(reply, nil), {})>true", .. defines])).Exits(0);
        (await _box.RunAsync("explore", model, "-D", "Known={5}")).Exits(2).Says("is outside set of 0..2");
        (await _box.RunAsync("explore", model, "-D", "First=1")).Exits(2).Says("expected Msg");
    }

    [Theory]
    [InlineData("box := $box + box + box", "is outside list(2) of Msg, the type of box")]
    [InlineData("box := []; last := $head(box)", "cannot take the head of an empty list")]
    [InlineData("$box[1].kind := ask", "the index 1 is outside the list")]
    [InlineData("o := $o + 1", "this is nil, but it is used as an integer")]
    [InlineData("seen := $seen + {3}", "the value {0, 2, 3} is outside set of 0..2")]
    [InlineData("last := Msg(ask, $size(seen) + 1)", "the type of field from of Msg")]
    [InlineData("o := 1; $assert o = nil", "this assertion fails (with o = 1)")]
    public async Task A_run_time_error_in_a_block_has_its_place_and_a_shortest_trace(string block, string message)
    {
        const string Before = "init tau.tau.delta + tau.{ ";
        var model = _box.Model($"{Post}{Before}{block.Replace("$", "", StringComparison.Ordinal)} }};");

        var error = (await _box.JsonAsync("explore", model)).Exits(2).Json["error"]!;

        Assert.Contains(message, (string)error["message"]!, StringComparison.Ordinal);
        Assert.Equal(Before.Length + block.IndexOf('$', StringComparison.Ordinal) + 1, (int)error["column"]!);
        Assert.Equal(["tau"], Expectations.Labels(error["trace"]));
    }

    [Fact]
    public async Task No_new_word_is_reserved()
    {
        var model = _box.Model(
            """
            const size = 2, head = 1, fun = 0;
            type list = 0..size; type record = {nil, in, of}; type symmetric = Bool;
            var tail[list]: record = nil, else: list = head, assuming: symmetric = true;
            act let(list), happens, assert, inevitably(record);
            proc for(justness: list) =
                (tail[else] = nil) -> let(size).assign(tail[justness], in).happens.for(fun) + assert;
            init for(head);
            prop weak = <let(size)><assign>(tail[1] = in && assuming) && [inevitably(of)]false;
            """
        );
        (await _box.RunAsync("check", model)).Exits(0);
        Assert.Equal(6, (await _box.JsonAsync("explore", model)).Exits(0)["states"]);
    }

    [Theory]
    [InlineData(255)]
    [InlineData(65_535)]
    [InlineData(1_000_000_000)]
    public async Task A_sum_that_a_guard_fixes_stays_packed_for_any_range(int most)
    {
        var model = _box.Model(
            $"""
            var x: 0..{most} = 1, y: 0..{most} = 2;
            proc Swap = sum a: 0..{most} . sum b: 0..{most} . (x = a && y = b) -> assign(x, b).assign(y, a).Swap;
            init Swap;
            """
        );
        var result = (await _box.JsonAsync("explore", model)).Exits(0);
        Assert.Equal((4, 4, "packed"), (result["states"], result["transitions"], (string?)result.Json["encoding"]));
    }

    [Fact]
    public async Task A_result_names_its_encoding_and_the_process_that_made_it_slow()
    {
        var packed = (await _box.JsonAsync("explore", _box.Model("var x: 0..255 = 0; act a; init a;"))).Exits(0);
        Assert.Equal(("packed", 9), ((string?)packed.Json["encoding"], packed["stateBits"]));
        Assert.Null(packed.Json["note"]);

        (await _box.RunAsync("explore", Repository.Example("spawner")))
            .Exits(0)
            .Says("encoding     terms")
            .Says("because process Server (line 7)")
            .Says("start a fixed number with 'par'");
    }

    [Fact]
    public async Task A_trace_says_who_moved_to_where_on_which_line_and_which_fields_changed()
    {
        var model = _box.Model(
            Post
                + """
                proc Jugs(a: 0..5, b: 0..3) = (a < 5) -> get(last, seen) <>
                    { last.kind := reply; o := b }.Pour(a, b);
                proc Pour(a: 0..5, b: 0..3) = Jugs(a - 3, b + 3);
                init get(First, {}) || Jugs(5, 0);
                prop p = [tau]false;
                """
        );

        (await _box.RunAsync("check", model))
            .Exits(1)
            .Says("1  Jugs(5, 0) → Jugs(2, 3)  tau  line 7  last.kind: ask → reply, o: nil → 0");

        var step = (await _box.JsonAsync("check", model)).Json["properties"]![0]!["steps"]![0]!;
        var move = step["moves"]![0]!;
        Assert.Equal("Jugs(5, 0)", (string?)step["component"]);
        Assert.Equal((1, "Jugs(2, 3)", 7), ((int)move["index"]!, (string?)move["to"], (int)move["line"]!));
        Assert.Equal("{ last.kind := reply; o := b }.Pour(a, b);", (string?)move["source"]);
        Assert.Equal(
            """{"variable":"last","from":"Msg(ask, 1)","to":"Msg(reply, 1)","fields":"""
                + """[{"variable":"last.kind","from":"ask","to":"reply"}]}""",
            step["changes"]![0]!.ToJsonString()
        );
    }

    [Fact]
    public void The_library_and_the_simulator_spell_composite_values()
    {
        const string Text = Post + "init let m = head(box) in { box := [] }.get(m, seen);";
        var after = Specification.Parse(Text).Initial.Transitions().Single().Target;
        Assert.Equal("[]", after.Valuation["box"]);
        Assert.Equal("get(Msg(ask, 1), {0, 2})", after.Transitions().Single().Label);

        var bound = Lts.Bind(Text);
        SimulatorMove[] path = [new(Set: new() { ["box"] = "[Msg(reply, nil)]" }), new(Choice: 0)];
        Assert.Equal(
            "get(Msg(reply, nil), {0, 2})",
            Simulator.Run(bound.Model, bound.Init, new SimulationRequest { Path = path }).Enabled.Single().Label
        );
    }
}
