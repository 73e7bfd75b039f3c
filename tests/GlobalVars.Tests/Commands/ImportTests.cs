using System.Net.Http.Json;
using System.Text.Json.Nodes;
using GlobalVars.Calculus;
using GlobalVars.Tests.Http;

namespace GlobalVars.Tests.Commands;

/// <summary>Models of several files, as a user meets them.</summary>
public sealed class ImportTests : IDisposable
{
    private const string Counter = """
        const N = 1, STEP = 1;
        var x: 0..N = 0;
        proc Count = (x < N) -> { x := x + STEP }.Count;
        init unknown;
        prop own = forall c: {red, green} . false;
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_file_counts_once_and_gives_all_but_its_init_and_props()
    {
        var check = await _box.JsonAsync("check", Diamond(_box));

        Assert.Equal([("own", false)], Expectations.Verdicts(check.Exits(1)));
        Assert.Equal(4, check["states"]);
    }

    [Fact]
    public async Task A_define_replaces_a_constant_of_any_file() =>
        Assert.Equal(3, (await _box.JsonAsync("explore", Diamond(_box), "-D", "N=4", "-D", "STEP=2"))["states"]);

    [Fact]
    public async Task A_step_and_an_error_say_which_file_they_are_in()
    {
        var model = Diamond(_box);

        (await _box.RunAsync("check", model)).Says("line 3 of counter.gvpa");
        (await _box.RunAsync("explore", model, "-D", "STEP=2")).Exits(2).Says("lib/counter.gvpa:3:");
    }

    [Theory]
    [InlineData("import \"none.gvpa\";", "", "m.gvpa:1:8: error: cannot import \"none.gvpa\": there is no such file")]
    [InlineData("import \".\";", "", "it is a folder")]
    [InlineData("import \"a\0b\";", "", "no name of a file")]
    [InlineData("import \"m.gvpa\";", "", "a circle, m.gvpa → m.gvpa")]
    [InlineData("import \"o.gvpa\";", "\nimport \"./m.gvpa\";", "o.gvpa:2:8: error: cannot import \"./m.gvpa\": that")]
    [InlineData("import \"o.gvpa\"; act a;", "\n\nact a;", "m.gvpa:1:22: error: 'a' is already declared on line 3 of ")]
    [InlineData("act a; import \"o.gvpa\";", "const a = 1;", "m.gvpa:1:5: error: 'a' is already declared")]
    [InlineData("const a = 1; import \"o.gvpa\";", "act a;", "m.gvpa:1:7: error: 'a' is already declared")]
    [InlineData("import \"o.gvpa\";", "act a", "o.gvpa:1:6: error: expected ';'")]
    [InlineData("import nodes;", "", "'import \"nodes.gvpa\";'")]
    [InlineData("import \"o.gvpa\", \"p.gvpa\";", "", "an 'import' of its own")]
    [InlineData("#include \"o.gvpa\"\n", "", "'import \"nodes.gvpa\";'")]
    [InlineData("EXTENDS Naturals\n", "", "built in, and another file's declarations come with 'import")]
    public async Task A_fault_is_an_error_at_its_place(string main, string other, string message)
    {
        _box.Write("o.gvpa", other);

        (await _box.RunAsync("explore", _box.Write("m.gvpa", main + "init delta;"))).Exits(2).Says(message);
    }

    [Fact]
    public async Task Two_files_that_do_not_import_each_other_cannot_both_decide_a_constant()
    {
        _box.Write("a.gvpa", "const N = 1;");
        _box.Write("b.gvpa", "const N = 2;");
        const string Both = "import \"a.gvpa\"; import \"b.gvpa\"; init delta; prop p = N = 3;";

        (await _box.RunAsync("check", _box.Model(Both))).Exits(2).Says("'N' is already declared");
        (await _box.RunAsync("check", _box.Model(Both + "const N = 3;"))).Exits(0);
    }

    [Fact]
    public async Task The_word_is_not_reserved()
    {
        _box.Write("o.gvpa", "act skip;");
        var model = _box.Model("act import; import \"o.gvpa\"; init import.skip; prop p = <import.\"skip\">true;");

        (await _box.RunAsync("check", model)).Exits(0);
    }

    [Fact]
    public void The_library_loads_a_file_with_its_imports_and_a_text_has_none()
    {
        var model = Diamond(_box);

        Assert.Equal("1", Specification.Load(model).Initial.Transitions().Single().Target.Valuation["x"]);
        var refusal = Assert.Throws<ModelException>(() => Specification.Parse(File.ReadAllText(model), model));
        Assert.Contains("load it from its file", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Imports_travel_with_a_job_and_a_server_reads_no_file()
    {
        using var server = await Server.StartAsync();
        var model = Diamond(server.Box);
        async Task<string> InspectAsync(JsonNode input)
        {
            using var answer = await server.Http.PostAsJsonAsync("api/inspect", new { input });
            return await answer.Content.ReadAsStringAsync();
        }

        (await server.Box.RunAsync("check", model, "--job", "j")).Exits(1).Says("line 3 of counter.gvpa");
        (await server.Box.RunAsync("translate", model, "--out", _box.Folder)).Exits(0);
        (await server.Box.RunAsync("check", server.Box.Model("import \"no\";"))).Exits(2).Says("no such file");

        var stored = JsonNode.Parse(await server.Http.GetStringAsync(new Uri("api/jobs/j/source", UriKind.Relative)))!;
        Assert.Contains("STEP", await InspectAsync(stored["files"]![0]!), StringComparison.Ordinal);

        var alone = new JsonObject { ["name"] = model, ["text"] = File.ReadAllText(model) };
        Assert.Contains("has come with the model", await InspectAsync(alone), StringComparison.Ordinal);
    }

    // The counter is reached through another file, by a detour, and through a link.
    private static string Diamond(Sandbox box)
    {
        box.Write("lib/counter.gvpa", Counter);
        box.Write("lib/left.gvpa", "import \"counter.gvpa\"; const N = 2;");
        Directory.CreateSymbolicLink(box.PathOf("link"), "lib");
        const string Main = """
            import "../lib/left.gvpa";
            import "../link/counter.gvpa";
            import "..\app\..\lib\counter.gvpa";
            const N = 3;
            act red;
            init Count;
            prop own = [true*] x < N;
            """;
        return box.Write("app/main.gvpa", Main);
    }
}
