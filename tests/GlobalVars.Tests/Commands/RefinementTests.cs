using GlobalVars.Tests.Http;

namespace GlobalVars.Tests.Commands;

/// <summary>The corners of <c>refines</c> and <c>compare --preorder</c>, as a user meets them.</summary>
public sealed class RefinementTests : IDisposable
{
    private const string Counter = "const N = 1; var n: 0..N = 0; proc P = (n < N) -> { n := n + 1 }.P; init P;";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(
        Counter,
        "const N = 2; var x: 0..4 = 0; proc P = { x := min(x + 1, 4) }.P; init P;",
        "n = x div 2",
        true
    )]
    [InlineData(Counter, "var n: 0..2 = 0; init { n := 1 }.{ n := 2 };", "n", false)]
    [InlineData(Counter, "const N = 2; var n: 0..2 = 0; init { n := 2 };", "n", false)]
    [InlineData(Counter, "var n: 0..1 = any; init { n := 1 };", "n", false)]
    [InlineData("var n: 0..2 = any; init { n := 2 };", "var n: 0..2 = 1; init { n := 2 };", "n", true)]
    [InlineData(
        "var c: {red, green} = red; init { c := green };",
        "var c: {green, red, blue} = red; init { c := green };",
        "c",
        true
    )]
    [InlineData(
        "var c: {red, green} = red; init { c := green };",
        "var c: {blue, red, green} = red; init { c := blue };",
        "c",
        false
    )]
    [InlineData(
        "var s: set of {p, q} = {}; init { s := {p} };",
        "var s: set of {q, p} = {}; init { s := {p} };",
        "s",
        true
    )]
    [InlineData(
        "var s: set of {p, q} = {}; init { s := {p} };",
        "var s: set of {q, p} = {}; init { s := {q} };",
        "s",
        false
    )]
    [InlineData(
        "var n: 0..2 = 0; init tau.{ n := 1 } + tau.{ n := 2 };",
        "var n: 0..2 = 0; init { n := 1 } + { n := 2 };",
        "n",
        true
    )]
    [InlineData(
        "var q: list(2) of 0..1 = [0]; init { q := [1] };",
        "var x: 0..1 = 0; init { x := 1 };",
        "q = [x]",
        true
    )]
    public async Task A_design_has_its_verdict(string specification, string design, string observed, bool holds) =>
        (await CheckAsync(specification, design, observed)).Exits(holds ? 0 : 1);

    [Fact]
    public async Task The_evidence_has_what_is_observed_and_what_was_allowed()
    {
        var result = await CheckAsync(Counter, "const N = 2; var x: 0..2 = 0; init tau.{ x := 2 };", "n = x", "--json");

        var evidence = result.Exits(1).Json["properties"]![0]!;
        Assert.Equal(
            """[{"step":0,"values":{"n":"0"}},{"step":2,"values":{"n":"2"}}]""",
            evidence["observed"]!.ToJsonString()
        );
        Assert.Equal(["n = 1"], Expectations.Labels(evidence["allowed"]));
    }

    [Theory]
    [InlineData(Counter, "m = x", "has no variable 'm'")]
    [InlineData(Counter, "n = x, n = x", "observed already")]
    [InlineData(Counter, "n = (x = 0)", "is spelled like")]
    [InlineData(Counter, "n = 0 div (1 - x)", "cannot divide")]
    [InlineData("var n: 0..1 = 0;", "n = x", "init")]
    [InlineData("var n: 0..1 = 0; init { n := 1 }.{ n := n + 1 };", "n = x", "spec.gvpa:1:")]
    [InlineData("var n: 0..1 = 0; init unknown;", "n = x", "spec.gvpa:1:")]
    public async Task A_fault_is_an_error(string specification, string observed, string message) =>
        (await CheckAsync(specification, "var x: 0..1 = 0; init { x := 1 };", observed)).Exits(2).Says(message);

    [Theory]
    [InlineData("var n: 0..1 = any; proc P = { n := 1 - n }.P; init P;", "n = x", "nothing can violate it")]
    [InlineData(Counter, "n = x div 2", "never changes")]
    public async Task A_refinement_that_holds_for_nothing_gets_a_warning(
        string specification,
        string observed,
        string warning
    ) => (await CheckAsync(specification, "var x: 0..1 = 0; init { x := 1 };", observed)).Exits(0).Says(warning);

    [Theory]
    [InlineData("a.b", "a.c", "trace", "allowed", """["c"]""")]
    [InlineData("a.(tau.b + tau.c)", "a.(b + c)", "failures", "refuses", """["c"]""")]
    [InlineData("a.Spin", "a", "failures-divergence", "diverges", "true")]
    public async Task A_preorder_says_what_the_left_does(
        string left,
        string right,
        string preorder,
        string field,
        string value
    )
    {
        var model = _box.Model("act a, b, c; proc Spin = tau.Spin;");

        var result = await _box.JsonAsync("compare", model, "--left", left, "--right", right, "--preorder", preorder);

        Assert.False((bool)result.Exits(1).Json["refines"]!);
        Assert.Equal(value, result.Json[field]!.ToJsonString());
    }

    [Theory]
    [InlineData("compare --left a --right a --preorder trace --equivalence strong", "--preorder")]
    [InlineData("compare --left a --right a --preorder simulation", "failures-divergence")]
    [InlineData("reduce --equivalence trace", "trace")]
    public async Task A_wrong_option_is_an_error(string command, string message) =>
        (await _box.RunAsync([.. command.Split(' '), _box.Model("act a; init a;")])).Exits(2).Says(message);

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_specification_travels_with_the_job()
    {
        using var server = await Server.StartAsync();
        server.Box.Write("lib/counter.gvpa", Counter);
        server.Box.Write("lib/spec.gvpa", "import \"counter.gvpa\"; init P;");
        var design = server.Box.Model("var n: 0..1 = 0; init { n := 1 }.{ n := 0 };");

        var result = await server.Box.RunAsync("check", design, "--formula", "refines \"lib/spec.gvpa\" on n");

        result.Exits(1).Says("after step 2: n = 0");
    }

    private Task<Outcome> CheckAsync(string specification, string design, string observed, params string[] options)
    {
        _box.Write("spec.gvpa", specification);
        return _box.RunAsync([
            "check",
            _box.Model($"{design} prop ok = refines \"spec.gvpa\" on {observed};"),
            .. options,
        ]);
    }
}
