namespace GlobalVars.Tests.Commands;

/// <summary>Named blocks, messages on assertions, and <c>let</c> in expressions.</summary>
public sealed class NamedBlockTests : IDisposable
{
    private const string Blocks = """
        var x: 0..9 = 1, y: 0..9 = 2, seen: set of 0..9 = {};
        act a, b;
        block put(m: 0..9, n: 0..9) = { x := m; y := n };
        block note(n: 0..9) = { for k: 0..n { let m = k + x; if m < 9 { seen := seen + {m} } } };
        block swap = { put(y, x) };

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("{ put(y, x) }", "x = 2 && y = 1")]
    [InlineData("{ swap; swap(); swap }", "x = 2 && y = 1")]
    [InlineData("let m = y in let n = x + 4 in { put(n, m); x := x + n - m }", "x = 8 && y = 2")]
    [InlineData("let x = y + 1 in { note(x - 2) }", "seen = {1, 2}")]
    [InlineData("{ put(y, size({k: 0..9 | k < y + 3})) }", "x = 2 && y = 5")]
    [InlineData("{ for k: 1..2 { note(k); x := x + k } }", "x = 4 && seen = {1, 2, 3, 4}")]
    [InlineData("{ x := let v = x + y in let w = v * v in w - v; y := 1 + let x = y in x }", "x = 6 && y = 3")]
    [InlineData("{ if let v = y in v in {2} { x := 0 } }", "let sum' = x + y in sum' = 2")]
    public async Task A_step_leaves_the_values_that_its_text_says(string step, string after)
    {
        var model = _box.Model($"{Blocks}init {step};");

        (await _box.RunAsync("check", model, "--formula", $"<tau>({after})")).Exits(0);
        (await _box.RunAsync("check", model, "--formula", $"<tau>!({after})")).Exits(1);
    }

    [Theory]
    [InlineData("{ put(1, y + 8) }", "the value 10 is outside 0..9, the type of parameter n of put")]
    [InlineData("{ assert x = 2, \"x is \"\"two\"\"\" }", "this assertion fails: x is \"two\" (with x = 1)")]
    [InlineData("{ assert false, \"not here\" }", "this assertion fails: not here")]
    [InlineData("{ x := let unused = 1 div (x - 1) in 0 }", "cannot divide 1 by 0")]
    [InlineData(
        "a.{ assert x = 1, \"after a\" } + b { x := 0 }.{ assert x = 1, \"after b\" }",
        "this assertion fails: after b"
    )]
    public async Task A_run_time_error_says_what_went_wrong(string process, string message) =>
        (await _box.RunAsync("explore", _box.Model($"{Blocks}init {process};"))).Exits(2).Says(message);

    [Fact]
    public async Task Neither_a_name_nor_a_message_tells_states_apart()
    {
        const string Init = "init a.{ put(3, 4); assert x > 0, \"why\" } + b.{ x := 3; y := 4; assert x > 0 };";

        Assert.Equal(3, (await _box.JsonAsync("explore", _box.Model(Blocks + Init))).Exits(0)["states"]);
    }

    [Fact]
    public async Task The_new_words_are_not_reserved()
    {
        const string Text = """
            var block: 0..2 = 0, let: 0..2 = 1;
            fun in(let: 0..2): Bool = let in {1};
            init (in(let)) -> { block := let; let := block + let }.(let = 2) -> tau;
            """;

        Assert.Equal(3, (await _box.JsonAsync("explore", _box.Model(Text))).Exits(0)["states"]);
    }

    [Fact]
    public async Task Blocks_that_double_each_other_meet_the_limit()
    {
        var doubling = Enumerable.Range(0, 60).Select(i => $"block b{i} = {{ b{i + 1}; b{i + 1} }};\n");
        var text = $"var x: Bool = false;\n{string.Concat(doubling)}block b60 = {{ x := !x }}; init {{ b0 }};";

        (await _box.RunAsync("explore", _box.Model(text))).Exits(2).Says("passes the limit of 4,000,000 nodes");
    }
}
