using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Tests.Inputs;

/// <summary>Absurd inputs, each in a real process with a cap on its memory and its processor time.</summary>
[Trait("Speed", "Slow")]
public sealed class LimitTests : IDisposable
{
    private const string Preamble = "act a; var x: 0..1 = 0;\n";
    private const int Deep = 100_000;
    private const int Allowed = Limits.Nesting - 10;

    private static readonly Dictionary<string, (Func<string> Text, string Message)> Absurd = new()
    {
        ["parentheses"] = (() => $"init {Times("(", Deep)}a{Times(")", Deep)};", "nested deeper"),
        ["modalities"] = (() => $"init a; prop p = {Times("<a>", Deep)}true;", "nested deeper"),
        ["paths"] = (() => $"init a; prop p = <{Times("(", Deep)}a{Times(")*", Deep)}>true;", "nested deeper"),
        ["prefixes"] = (() => $"init {Times("a.", Deep)}a;", "nested deeper"),
        ["sums in parentheses"] = (
            () => $"init ({Times("(", 100)}x{Times(Times("+1", 20_000) + ")", 100)} = 0) -> a;",
            "nested deeper"
        ),
        ["array"] = (() => "var y[0..2000000000]: Bool = false; init a;", "array cells"),
        ["sum"] = (() => "init sum i: 0..1000000000 . a;", "passes the limit of 4,000,000 values"),
        ["nested sums"] = (
            () => "init sum i: 0..999 . sum j: 0..999 . sum k: 0..999 . (i = j + k + 5000) -> a;",
            "passes the limit"
        ),
        ["set"] = (() => "var s: set of 0..2000000000 = {}; init a;", "larger than the limit of 256 KB"),
        ["list"] = (() => "var q: list(2000000000) of 0..0 = []; init a;", "larger than the limit of 256 KB"),
        ["nested types"] = (
            () => $"var q: {Times("list(2) of ", 200)}Bool = []; init a;",
            "larger than the limit of 256 KB"
        ),
        ["deep types"] = (() => $"var q: {Times("list(1) of ", Deep)}Bool = []; init a;", "nested deeper"),
        ["deep blocks"] = (() => $"init {{ {Times("if x = 0 { ", Deep)}{Times("}", Deep)} }};", "nested deeper"),
        ["lets"] = (() => $"init {Times("let v = x in ", Deep)}a;", "nested deeper"),
        ["loop"] = (() => "init { for i: 0..1000000000 { x := i mod 2 } };", "passes the limit"),
        ["filter"] = (() => "init (size({i: 0..1000000000 | i > x}) > 0) -> a;", "possible members"),
        ["doubling functions"] = (
            () =>
                string.Concat(Enumerable.Range(0, 60).Select(i => $"fun f{i}: Bool = f{i + 1} && f{i + 1};\n"))
                + "fun f60: Bool = x = 0; init (f0) -> a;",
            "passes the limit"
        ),
        ["composite labels"] = (() => "act b(set of 0..99); init a;", "different labels"),
        ["par"] = (() => "init par i: 0..1000000000 . a;", "passes the limit"),
        ["quantifier"] = (() => "init a; prop p = forall i: 0..1000000000 . <a>x < i;", "passes the limit"),
        ["equations"] = (() => "init a; prop p = forall i: 0..999999 . <a>x < i;", "100,000 equations"),
        ["calls in a row"] = (
            () => "proc P(k: 0..1000000000) = (k < 1000000000) -> P(k + 1); init P(0);",
            "50,000 calls"
        ),
        ["doubling calls"] = (
            () => "proc P(k: 0..40) = a + (k < 40) -> (P(k + 1) || P(k + 1)); init P(0);",
            "passes the limit"
        ),
        ["labels"] = (() => "act b(0..9999999999, 0..9999999999); init a;", "different labels"),
        ["width"] = (() => "var y[0..99998]: 0..9999999999 = 0; init a;", "wider than the limit"),
        ["bag"] = (() => "var b: bag(2000000000) of 0..9 = []; init a;", "larger than the limit of 256 KB"),
        ["map"] = (() => "var m: (map[0..2000000000] of Bool)? = nil; init a;", "the limit"),
        ["subsets"] = (() => "var s: set of 0..99 = {k: 0..99 | true}; init sum t in subsets(s) . a;", "at most 30"),
        ["source"] = (() => Times("% padding\n", 2_000_000), "16 MB"),
    };

    private static readonly Dictionary<string, Func<string>> Large = new()
    {
        ["parentheses"] = () => $"init {Times("(", Allowed)}a{Times(")", Allowed)}; prop p = <a>true;",
        ["prefixes and modalities"] = () =>
            $"init {Times("a.", Allowed)}a; prop p = {Times("<a>", 2000)}true && <true*>[a]false;",
        ["arithmetic"] = () => $"init (x{Times(" + x", Allowed)} = 0) -> a; prop p = <a>true;",
        ["scopes"] = () => $"init {Times("hide({x}, ", Allowed)}a{Times(")", Allowed)}; prop p = <a>true;",
        ["calls in a row"] = () =>
            "proc P(k: 0..49000) = (k < 49000) -> P(k + 1) + (k = 49000) -> a; init P(0); prop p = <a>true;",
        ["constants"] = () =>
            string.Concat(Enumerable.Range(0, 20_000).Select(i => $"const C{i} = C{i + 1} + 1;\n"))
            + "const C20000 = 0; init a; prop p = C0 = 20000;",
        ["wide values"] = () =>
            "var s: set of 0..999999 = {7}, q: list(9999) of 0..255 = []; "
            + "init { s := s + {999999}; q := q + [size(s)] }; prop p = <tau>(head(q) = 2);",
        ["blocks"] = () =>
            $"init {{ {Times("if x = 0 { ", 1000)}x := 1{Times("}", 1000)}"
            + $"{Times("; x := x", 20_000)} }}; prop p = <tau>(x = 1);",
        ["sparse set"] = () => "var y: 0..2000000000 = 0; init let s = {y} in a.(0 in s) -> a; prop p = <a.a>true;",
        ["lets"] = () => $"init {Times("let v = x in ", 5000)}(v = 0) -> a; prop p = <a>true;",
        ["parameters"] = () =>
            "proc P(n: 0..1000000000000) = sum d: 1..10 . (x = 0) -> assign(x, 1).P(11 * n + d); "
            + "init P(0); prop p = [true.true]false;",
        ["sum"] = () => "act b(0..99999); init sum i: 0..99999 . b(i); prop p = <b(99999)>true;",
    };

    private readonly Sandbox _box = new();

    public static TheoryData<string> AbsurdNames => [.. Absurd.Keys];

    public static TheoryData<string> LargeNames => [.. Large.Keys];

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [MemberData(nameof(AbsurdNames))]
    public async Task Past_a_limit_the_refusal_names_it(string name) =>
        (await CappedAsync("check", _box.Model(Preamble + Absurd[name].Text()))).Exits(2).Says(Absurd[name].Message);

    [SkippableTheory]
    [MemberData(nameof(LargeNames))]
    public async Task Just_below_a_limit_a_model_runs(string name)
    {
        var model = _box.Model(Preamble + Large[name]());
        (await CappedAsync("check", model)).Exits(0);
        var translated = await CappedAsync("translate", model, "--out", "out");
        if (translated.Code != 0)
            translated.Exits(2).Says("the limit");
    }

    [SkippableFact]
    public async Task A_header_that_claims_a_trillion_of_everything_costs_nothing()
    {
        Assert.Equal(
            2,
            (
                await CappedAsync(
                    "reduce",
                    _box.Write("a.aut", "des (0,1,1000000000000)\n(0,a,999999999999)\n"),
                    "--json"
                )
            ).Exits(0)["reducedStates"]
        );
        (await CappedAsync("explore", _box.Write("b.aut", "des (0,1000000000000,1000000000000)\n(0,a,1)\n")))
            .Exits(2)
            .Says("has only 1");
        (await CappedAsync("explore", _box.Write("c.aut", "des (0,1,1)\n(0," + new string('a', 3 << 20))))
            .Exits(2)
            .Says("line is longer");
        (await CappedAsync("explore", "/dev/zero")).Exits(2).Says("16 MB");
    }

    [SkippableFact]
    public async Task Imports_are_limited_in_number_and_in_size_and_no_device_is_read()
    {
        // Each file is reached in more ways than could be counted.
        string Rung(int i) => $"import \"f{i + 1}.gvpa\"; import \"f{i + 2}.gvpa\"; const N = {i}, C{i} = N;";
        for (var i = 0; i < Limits.ImportedFiles; i++)
            _box.Write($"f{i}.gvpa", Rung(i));
        _box.Write($"f{Limits.ImportedFiles}.gvpa", "");
        _box.Write($"f{Limits.ImportedFiles + 1}.gvpa", "");
        _box.Write("a.gvpa", Times("% padding\n", 1_000_000));
        File.Copy(_box.PathOf("a.gvpa"), _box.PathOf("b.gvpa"));
        Task<Outcome> CheckAsync(string text) => CappedAsync("check", _box.Model($"{text} init delta;"));

        (await CheckAsync("import \"f2.gvpa\"; import \"f3.gvpa\"; prop p = C999 = 2;")).Exits(0);
        (await CheckAsync("import \"f1.gvpa\";")).Exits(2).Says("limit of 1,000 imported files");
        (await CheckAsync("import \"a.gvpa\"; import \"b.gvpa\";")).Exits(2).Says("limit of 16 MB");
        (await CheckAsync("import \"/dev/zero\"; prop p = true;")).Exits(0);
    }

    [SkippableFact]
    public async Task The_default_memory_limit_follows_the_cap() =>
        (
            await CappedAsync(
                "explore",
                _box.Model(
                    "var wide[0..999]: 0..999999999 = 0, n: 0..999999999 = 0; proc P = assign(n, n + 1).P; init P;"
                )
            )
        )
            .Exits(3)
            .Says("memory limit");

    private static string Times(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private Task<Outcome> CappedAsync(params string[] args)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        _box.Environment["DOTNET_GCHeapHardLimit"] = "0x20000000";
        return _box.StartTool("sh", ["-c", "ulimit -t 60; exec \"$@\"", "sh", Child.Gvc, .. args]).EndAsync();
    }
}
