namespace GlobalVars.Tests.Commands;

/// <summary>The corners of <c>ltl</c> and <c>changing</c>, as a user meets them.</summary>
public sealed class LtlTests : IDisposable
{
    private const string Declarations = "var x: 0..2 = 0; act a, b;";
    private const string Counts = "init a { x := 1 }.b { x := 2 };";
    private const string Idles = "proc P = a.P + (x = 0) -> b { x := 1 }.P; init P;";
    private const string Forks = "proc P = (x < 2) -> a { x := x + 1 }.(P || Q); proc Q = b.(Q || delta); init P;";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(Counts, "ltl(eventually always x = 2)", true)]
    [InlineData(Counts, "ltl(next next next x = 2)", true)]
    [InlineData(Counts, "ltl(always eventually step(true))", false)]
    [InlineData(Counts, "ltl(eventually always after(x) = x)", true)]
    [InlineData(Counts, "ltl(x = 0 until x = 1 until x = 2)", true)]
    [InlineData(Counts, "ltl(x < 3 until false)", false)]
    [InlineData(Counts, "ltl(x < 3 unless false)", true)]
    [InlineData(Counts, "ltl(eventually x = 2) assuming optional(b)", false)]
    [InlineData(Counts, "ltl(eventually enabled(b)) assuming optional(b)", true)]
    [InlineData(Counts, "exists v: 0..2 . ltl(eventually always x = v)", true)]
    [InlineData(Counts, "ltl(always (x > 0 => 2 div x > 0))", true)]
    [InlineData(Idles, "ltl(eventually x = 1)", false)]
    [InlineData(Idles, "ltl(eventually x = 1) assuming changing", true)]
    [InlineData(Idles, "happens(b) assuming changing", true)]
    [InlineData(Idles, "happens(a) assuming changing", false)]
    [InlineData(Idles, "ltl(eventually x = 1) assuming weak(b)", true)]
    [InlineData(Idles, "ltl(eventually x = 1) assuming justness", false)]
    [InlineData(Idles, "!ltl(eventually x = 1) && !ltl(always x = 0)", true)]
    [InlineData(Idles, "ltl(eventually x = 1) || ltl(always x = 0)", false)]
    [InlineData(Idles, "ltl(eventually x = 1 || always x = 0)", true)]
    [InlineData("var y: Bool = any; init delta;", "ltl(always y) || ltl(always !y)", true)]
    [InlineData("var y: Bool = any; init delta;", "!ltl(always y)", false)]
    [InlineData("var next: Bool = true; init delta;", "[true*] next", true)]
    [InlineData(Forks, "ltl(always x < 2)", false)]
    public async Task A_formula_has_its_verdict(string process, string formula, bool holds) =>
        (await CheckAsync(process, formula)).Exits(holds ? 0 : 1);

    [Fact]
    public async Task A_safety_formula_fails_with_just_the_steps_that_break_it()
    {
        var result = await CheckAsync(Idles, "ltl(always after(x) = x)", "--json");

        var evidence = result.Exits(1).Json["properties"]![0]!;
        Assert.Equal(["b"], Expectations.Labels(evidence["trace"]));
        Assert.Null(evidence["loop"]);
    }

    [Theory]
    [InlineData("[a] ltl(always x = 0)", "ltl")]
    [InlineData("nu X. ltl(always x = 0) && [a]X", "ltl")]
    [InlineData("ltl(always <a>true)", "ltl")]
    [InlineData("ltl([] x = 0)", "always")]
    [InlineData("ltl(<> x = 0)", "eventually")]
    [InlineData("ltl(x = 0 ~> x = 1)", "eventually")]
    [InlineData("[true*] after(x) = x", "after")]
    [InlineData("ltl(always after(after(x)) = x)", "after")]
    [InlineData("ltl(always 2 div (1 - x) > 0)", "cannot divide")]
    [InlineData("ltl(always 2 div (1 - after(x)) > 0)", "cannot divide")]
    public async Task A_wrong_formula_is_an_error(string formula, string message)
    {
        var result = await CheckAsync(Counts, formula, "--json");

        Assert.Contains(message, (string?)result.Exits(2).Json["error"]!["message"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Fairness_as_a_long_premise_is_refused_with_a_pointer_to_assuming()
    {
        const string Premise = "forall i: 0..29 . (always eventually up[i] => always eventually step(go(i)))";
        const string Process = "var up[0..29]: Bool = false; act go(0..29); init delta;";

        (await CheckAsync(Process, $"ltl(({Premise}) => eventually x = 1)")).Exits(2).Says("assuming strong(");
    }

    [Theory]
    [InlineData("", "always x = 1 => x = 0", "covers only what is marked")]
    [InlineData("", "always next(x) = x", "'after(x)'")]
    [InlineData("fun next(i: 0..2): 0..2 = 2 - i;", "always next(x) = x", "not the function 'next'")]
    [InlineData("fun after(i: 0..2): 0..2 = 2 - i;", "forall i: 0..2 . after(i) = i", "not the function 'after'")]
    public async Task An_operator_that_may_be_misread_gets_a_warning(string declared, string formula, string warning) =>
        (await CheckAsync(declared + Counts, $"ltl({formula})")).Exits(0).Says(warning);

    [Fact]
    public async Task A_translation_leaves_out_what_mcrl2_cannot_state()
    {
        var result = await _box.JsonAsync("translate", Repository.Example("probe-ring"), "--out", _box.Folder);

        Assert.Equal(6, result.Exits(0).Json["warnings"]!.AsArray().Count);
        Assert.Empty(Directory.GetFiles(_box.Folder, "*.mcf"));
    }

    private Task<Outcome> CheckAsync(string process, string formula, params string[] options) =>
        _box.RunAsync(["check", _box.Model($"{Declarations} {process}"), "--formula", formula, .. options]);
}
