namespace GlobalVars.Tests.Commands;

/// <summary>Bounded sets, bags and maps, as a user meets them.</summary>
public sealed class CollectionTests : IDisposable
{
    private const string Declarations = """
        type Id = 0..2;
        type Big = record {from: Id, log: list(8) of 0..255};
        const Start = [2, 0, 2], Table = [false -> 1, true -> 2];
        var b: bag(3) of Id = Start, s: set(2) of Big = {Big(1, [7])}, m: map[Id] of 0..9 = [k: Id -> k * k];
        var a[Id][Bool]: 0..2 = 0, e[list(1) of Bool]: Bool = false;
        act say(bag(3) of Id), show(map[Bool] of 0..2);

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("b = [0, 2, 2] && b = [2, 2, 0] && b != [0, 2] && size(b) = 3 && count(b, 2) = 2 && !(1 in b)")]
    [InlineData("b - [2, 1] = [0, 2] && size(b + b) = 6 && [k for k in b] = [0, 2, 2] && sum(b) = 4 && min(b) = 0")]
    [InlineData("size(s + {Big(1, [7]), Big(0, [])}) = 2 && {x.from for x in s} = {1} && s * {Big(0, [])} = {}")]
    [InlineData("[x.from for x in s + {Big(2, []), Big(0, [9, 9])}] = [0, 1, 2] && forall t in subsets(s) . t <= s")]
    [InlineData("m = [0 -> 0, 2 -> 4, 1 -> 1] && m[2] = 4 && Table[true] = 2 && a[1] = [k: Bool -> 0]")]
    [InlineData("size({x: bag(2) of Id | true}) = 10 && size({x: set(2) of Id | true}) = 7")]
    [InlineData("<say([2, 0, 2])>(a[2] = Table && a[0] = a[1] && m[1] = 3)")]
    [InlineData("<\"say([0, 2, 2])\".\"show([false -> 1, true -> 2])\".\"assign(e[[true]], true)\">true")]
    [InlineData("<true.show(Table).assign(e[[true]], _)>true && [true.true.assign(e[[]], _)]false")]
    [InlineData("set(a[0] := Table, b := [1]) (a[0][true] = 2 && a[1][true] = 0 && <say([1])>true)")]
    public async Task A_formula_holds(string formula)
    {
        var model = _box.Model(
            Declarations + "init say(b) { a[2] := Table; m[1] := 3 }.show(a[2]).assign(e[[true]], true);"
        );

        (await _box.RunAsync("check", model, "--formula", formula)).Exits(0);
        (await _box.RunAsync("check", model, "--formula", $"!({formula})")).Exits(1);
    }

    [Fact]
    public async Task An_array_is_read_whole_before_any_of_it_is_written()
    {
        const string Text = """
            var a[i: 0..2]: 0..2 = i, g[i: 0..1][j: 0..1]: 0..1 = j;
            init { a := [k: 0..2 -> a[(k + 1) mod 3]]; g[g[0][0]] := [k: 0..1 -> 1 - k] };
            prop turned = <tau>(a = [0 -> 1, 1 -> 2, 2 -> 0] && g[0] = [0 -> 1, 1 -> 0] && g[1] = [0 -> 0, 1 -> 1]);
            """;

        (await _box.RunAsync("check", _box.Model(Text))).Exits(0);
    }

    [Theory]
    [InlineData("{ b := b + [1] }", "the value [0, 1, 2, 2] is outside bag(3) of 0..2, the type of b")]
    [InlineData("{ s := s + {Big(0, []), Big(2, [])} }", "is outside set(2) of Big, the type of s")]
    [InlineData("{ m[m[2]] := 0 }", "the key 4 is outside 0..2, the keys of this map")]
    [InlineData("{ m[1] := m[2] + 6 }", "the value 10 is outside 0..9, the type of m[1]")]
    [InlineData("{ a[1] := [k: Bool -> m[2]] }", "the value 4 is outside 0..2, the type of a[1][false]")]
    [InlineData("(e[[true, true]]) -> tau", "the index [true, true] is outside list(1) of Bool, the axis of e")]
    [InlineData("(m = [0 -> 1, 2 -> 1]) -> tau", "but this has none for 1")]
    [InlineData("(m = [0 -> 1, 0 -> 1]) -> tau", "this map has the key 0 twice")]
    [InlineData("(m = [m[0] -> 1]) -> tau", "the keys of a map that is written out are constants")]
    [InlineData("(m = [k: 0..3 -> 1]) -> tau", "expected a map from 0..2 to integers, but this is a map from 0..3")]
    [InlineData("(m = [k: Big -> 1]) -> tau", "passes the limit of 100,000 keys")]
    [InlineData("(a[0] = 1) -> tau", "type mismatch")]
    [InlineData("(b * b = b) -> tau", "bags have '+', '-' and 'count'")]
    [InlineData("(head(b) = 0) -> tau", "expected a list, but this is a bag of integers")]
    [InlineData("{ b := b + 1 }", "write '[1]'")]
    [InlineData("(m = [k \\in Id |-> 0]) -> tau", "membership is")]
    [InlineData("(m = [k: Id |-> 0]) -> tau", "is written '[k: K -> e]'")]
    [InlineData("{ m := [m EXCEPT ![0] = 1] }", "'{ m[k] := e }'")]
    public async Task An_error_says_what_went_wrong(string process, string message) =>
        (await _box.RunAsync("explore", _box.Model($"{Declarations}init {process};"))).Exits(2).Says(message);

    [Fact]
    public async Task A_constant_can_be_replaced_and_a_trace_shows_the_item_that_changed()
    {
        var model = _box.Model(Declarations + "init { m[count(b, 1)] := Table[true] }; prop stays = [true*] m[2] = 4;");

        var outcome = await _box.RunAsync("check", model, "-D", "Start=[1, 1]", "-D", "Table=[k: Bool -> 0]");

        outcome.Exits(1).Says("m[2]: 4 → 0");
    }

    [Fact]
    public async Task A_bounded_set_takes_room_for_its_bound_and_time_for_its_members()
    {
        const string Text = """
            type Wide = record {a: 0..1000000, b: 0..1000000, c: 0..1000000, d: 0..1000000};
            var net: set(3) of Wide = {};
            proc P = sum n: 0..29 . (size(net) < 3) -> { net := net + {Wide(1, n, 1000000 - n, 3)} }.P
              + sum m: Wide . (m in net) -> { net := {x in net | x != m} }.P;
            init P;
            prop few = [true*] forall m: Wide . m in net => m.b + m.c = 1000000;
            """;

        (await _box.RunAsync("explore", _box.Model(Text))).Exits(0).Says("242 bits a state").Says("4,526");
        (await _box.RunAsync("check", _box.Model(Text))).Exits(0);
    }

    [Fact]
    public async Task Symmetry_does_not_try_every_order_of_a_bag_s_members()
    {
        const string Text = """
            type Id = symmetric(14);
            type Task = record {who: Id, phase: 0..2};
            var tasks: bag(14) of Task = [], started: Bool = false;
            proc P = (!started) -> { started := true; for i: Id { tasks := tasks + [Task(i, 0)] } }.P
              + sum t in tasks . (t.phase < 2) -> { tasks := tasks - [t] + [Task(t.who, t.phase + 1)] }.P;
            init P;
            """;

        Assert.Equal(
            1 + (15 * 16 / 2),
            (await _box.JsonAsync("explore", _box.Model(Text), "--symmetry")).Exits(0)["states"]
        );
    }

    [Theory]
    [InlineData("red -> 1, green -> 0", 0)]
    [InlineData("red -> 0, green -> 1", 1)]
    public async Task Maps_are_compared_across_files_by_their_keys(string entries, int difference)
    {
        string Model(string colours, string initial) =>
            _box.Model(
                $"type C = {{{colours}}}; var m: map[C] of 0..1 = [{initial}], b: bag(2) of C = [red, green]; init tau;"
            );

        var (left, right) = (Model("red, green", "red -> 1, green -> 0"), Model("green, red", entries));

        (await _box.RunAsync("compare", left, right, "--equivalence", "state-based")).Exits(difference);
    }

    [Theory]
    [InlineData("var s: set(3) of 0..99999 = {1, 2, 3}; init sum t: set(2) of 0..99999 . (t <= s) -> { s := t };", 8)]
    [InlineData("var m: map[1..0] of Bool = any; init (m = if(m = [], m, [k: 1..0 -> true])) -> tau;", 2)]
    public async Task A_type_with_very_many_values_or_no_keys_is_explored(string text, int states) =>
        Assert.Equal(states, (await _box.JsonAsync("explore", _box.Model(text))).Exits(0)["states"]);

    [Fact]
    public async Task The_new_words_are_not_reserved()
    {
        const string Text = """
            const map = [0, 1];
            fun bag(n: 0..1): 0..1 = n;
            var count: map[0]..bag(1) = 0, other: bag(0)..1 = 0;
            init (count([count], 0) = 1) -> { count := 1 };
            """;

        Assert.Equal(2, (await _box.JsonAsync("explore", _box.Model(Text))).Exits(0)["states"]);
    }
}
