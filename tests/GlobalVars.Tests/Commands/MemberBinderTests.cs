namespace GlobalVars.Tests.Commands;

/// <summary>Binders over members, and generators.</summary>
public sealed class MemberBinderTests : IDisposable
{
    private const string Data = """
        type Node = record {inbox: set of 0..199, up: Bool};
        const Squares = {k * k for k in 1..3};
        var s: set of 0..199 = {3, 64, 199}, q: list(4) of 0..9 = [2, 0, 2], n: 0..9 = 2, log: list(9) of 0..199 = [];
        var node: Node = Node({5, 130}, true);
        act a(0..199);

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("(forall k in s . k > 2) && (exists k in s . k = 199) && !(exists k in n..n - 1 . true)")]
    [InlineData("forall k in node.inbox . k mod 5 = 0")]
    [InlineData("{k in s | k > 3} = {64, 199} && {k in 1..n | true} = {1, 2} && {n in s} = {false}")]
    [InlineData("{k mod 2 for k in s} = {0, 1} && {i + j for i in q, j in 0..i | j != 1} = {0, 2, 4}")]
    [InlineData("size([k for k in q | k > 0]) = 2 && [q[2 - k] + k for k in 0..n] = [2, 1, 4]")]
    [InlineData("sum(q) = 4 && sum(s) = 266 && sum(1 for k in s) = 3 && sum(k for k in s | k > 500) = 0")]
    [InlineData("min(s) = 3 && max(q) = 2 && max(-k for k in s) = -3 && min(n, 1) = 1")]
    [InlineData("the(k for k in q | k > 0) = 2 && the(Node({k}, false) for k in s | k < 9).inbox = {3}")]
    [InlineData("sum(1 for t in subsets(s)) = 8 && [sum(t) for t in subsets({n, 5})] = [0, 2, 5, 7]")]
    [InlineData("Squares = {1, 4, 9} && forall k in Squares . [a(k)]false")]
    [InlineData("max(k * 1000000000000 for k in s) = 199000000000000")]
    [InlineData("<tau>(log = [3, 64, 199, 2, 0, 2] && s = {} && n = 0)")]
    public async Task A_formula_holds(string formula)
    {
        const string Init = """
            init {
              for k in s { s := {}; log := log + [k] }
              for k in q { log := log + [k] }
              for k in 1..n { n := n - 1 }
            };
            """;
        var model = _box.Model(Data + Init);

        (await _box.RunAsync("check", model, "--formula", formula)).Exits(0);
        (await _box.RunAsync("check", model, "--formula", $"!({formula})")).Exits(1);
    }

    [Theory]
    [InlineData("sum k in s . a(k)", "sum k: 0..199 . (k in s) -> a(k)")]
    [InlineData("sum k in q . a(k).a(k + 1)", "a(0).a(1) + a(2).a(3)")]
    [InlineData("sum i in 1..n, j in i..n . a(10 * i + j)", "a(11) + a(12) + a(22)")]
    [InlineData(
        "sum k in s . a(k) { s := s - {k} }.(sum j in s . a(j))",
        "a(3).(a(64) + a(199)) + a(64).(a(3) + a(199)) + a(199).(a(3) + a(64))"
    )]
    public async Task A_sum_has_the_steps_of_its_instances(string left, string right) =>
        (
            await _box.RunAsync(
                "compare",
                _box.Model(Data),
                "--left",
                left,
                "--right",
                right,
                "--equivalence",
                "strong"
            )
        ).Exits(0);

    [Theory]
    [InlineData("a(min(k for k in s | k > 200))", "cannot take the min of nothing")]
    [InlineData("a(the(q))", "'the' needs one value, but there are 2: {0, 2}")]
    [InlineData("a(the(k for k in s | false))", "'the' needs one value, but there is none")]
    [InlineData("{ q := [0 for k in 0..n + 2] }", "is outside list(4) of 0..9")]
    [InlineData("sum k in 0..1 div (n - 2) . delta", "cannot divide 1 by 0")]
    [InlineData("(sum(4611686018427387904 for k in 1..n) > 0) -> tau", "64-bit overflow")]
    [InlineData("sum t in subsets({k in 0..30 + n | true}) . tau", "this set has 33 members")]
    public async Task A_run_time_error_says_what_went_wrong(string process, string message) =>
        (await _box.RunAsync("explore", _box.Model($"{Data}init {process};"))).Exits(2).Says(message);

    // Written over their types, these would have 2^200 and 10^18 instances.
    [Fact]
    public async Task The_cost_follows_the_members()
    {
        const string Init = """
            var far: 0..1000000000000000000 = 999999999999999999;
            proc P = sum t in subsets(s) . (t != {}) -> { s := s - t }.P
                   + sum k in far..1000000000000000000 . { far := k }.P;
            init P;
            """;

        Assert.Equal(16, (await _box.JsonAsync("explore", _box.Model(Data + Init))).Exits(0)["states"]);
    }

    // Only a counterexample makes the SOS take the same steps.
    [Theory]
    [InlineData("sum t: set of 0..199 . (t <= s && t != {}) -> { s := s - t }.P", 8)]
    [InlineData("sum k: 0..99999999 . (k in s && k > n) -> { s := s - {k} }.P", 8)]
    [InlineData(
        "sum v: Bool . (exists m: Pair . m in net && (m.a = 0) = v && forall k: Pair . k in net => k.b <= m.b) "
            + "-> { s := {}; net := {Pair(1, 7)} }.P",
        2
    )]
    public async Task So_it_does_where_a_binder_over_a_large_type_asks_for_a_member(string body, long states)
    {
        const string Pairs =
            "type Pair = record {a: 0..99, b: 0..99}; var net: set of Pair = {Pair(0, 1), Pair(5, 0)};";
        const string Prop =
            "prop p = [true*] (s != {} && exists m: Pair . m in net && forall k: Pair . k in net => k.b <= m.b);";
        var model = _box.Model($"{Data}{Pairs} proc P = {body}; init P; {Prop}");

        Assert.Equal(states, (await _box.JsonAsync("explore", model)).Exits(0)["states"]);
        (await _box.RunAsync("check", model)).Exits(1).Says("counterexample");
    }

    [Fact]
    public async Task A_quantifier_over_a_large_type_still_makes_the_same_states_equal()
    {
        const string Init = """
            proc P(most: 0..2000) =
              (exists k: 0..199 . k in s && k < most && k = 3 && exists i: 0..199, j: 0..199 . i in s && j = k) -> a(0);
            init a(1).P(1000) + a(2).P(2000);
            """;

        Assert.Equal(3, (await _box.JsonAsync("explore", _box.Model(Data + Init))).Exits(0)["states"]);
    }

    [Fact]
    public async Task A_quantifier_below_a_large_sum_is_the_same_state_as_its_copy_elsewhere()
    {
        const string Init = """
            proc P = (sum d: 0..9999999 . (n = d) -> a(0).(exists k: 0..199 . k in s && k > 0) -> a(1).P)
                   + a(2).(exists k: 0..199 . k in s && k > 0) -> a(1).P;
            init P;
            """;

        Assert.Equal(2, (await _box.JsonAsync("explore", _box.Model(Data + Init))).Exits(0)["states"]);
    }

    [Fact]
    public async Task The_new_words_are_not_reserved()
    {
        const string Text = """
            fun subsets(n: 0..1): set of 0..1 = {n};
            fun the(n: 0..1): 0..1 = 1 - n;
            var for: 0..1 = 0;
            act a(0..1);
            init sum in in subsets(the(for)) . (in = 1 && {for} = {for for for in {0}}) -> a(in);
            """;

        Assert.Equal(2, (await _box.JsonAsync("explore", _box.Model(Text))).Exits(0)["states"]);
    }
}
