using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

public sealed class AutTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Labels_are_kept_to_the_letter_and_only_the_reachable_part_counts()
    {
        var file = _box.Write(
            "in.AUT",
            string.Join(
                "\r\n",
                "des (3, 8, 1000000000000)      ",
                "( 3 , \"PUT !1 !CONS (A, B)\" , 999999999999 )",
                "(3,a|b(1, 2),0)",
                "",
                "(3, i, 0)",
                "(3,\"i\",0)",
                "(0,\" two  spaces\",0)",
                "(0,\"say \"hi\" <b>\",3)",
                "(7,\"unreachable\",3)",
                "(3,a|b(1, 2),0)"
            )
        );
        var result = (
            await _box.JsonAsync("explore", file, "--tau", "i", "--out", _box.PathOf("out.aut"), "--shards", "3")
        ).Exits(0);
        Assert.Equal((3, 5, 1, 1), Expectations.Counts(result.Json));
        Assert.Equal(
            [" two  spaces", "PUT !1 !CONS (A, B)", "a|b(1, 2)", "say \"hi\" <b>", "tau"],
            Lts.FromAut(File.ReadAllText(_box.PathOf("out.aut")))
                .Steps.SelectMany(s => s)
                .Select(s => s.Label)
                .Order(StringComparer.Ordinal)
        );
        (
            await _box.RunAsync(
                "check",
                file,
                "--formula",
                "<\"a|b(1, 2)\".\"say \"\"hi\"\" <b>\">true",
                "--formula",
                "<i>true"
            )
        )
            .Exits(0)
            .Says("state: 3 → 0");
        (await _box.RunAsync("explore", file, "--out", _box.PathOf("out.dot"))).Exits(0);
        Assert.Contains(
            "[label=\"say \\\"hi\\\" <b>\"]",
            File.ReadAllText(_box.PathOf("out.dot")),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("c(_, _)", "r(d1) tau tau")]
    [InlineData("c(_,false)", "r(d1) c(d1, true) tau")]
    [InlineData("c(d1, true)", "r(d1) tau c(d2, false)")]
    [InlineData("c", null)]
    [InlineData("c(_)", null)]
    public async Task Labels_are_hidden_to_the_letter_or_by_a_pattern_and_a_miss_gets_a_hint(string tau, string? left)
    {
        var file = _box.Write(
            "in.aut",
            "des (0,3,4)\n(0,\"r(d1)\",1)\n(1,\"c(d1, true)\",2)\n(2,\"c(d2, false)\",3)\n"
        );

        var result = await _box.JsonAsync("check", file, "--tau", tau);

        var trace = Expectations.Labels(result.Exits(1).Json["properties"]![0]!["trace"])!;
        Assert.Equal(left ?? "r(d1) c(d1, true) c(d2, false)", string.Join(' ', trace));
        Assert.Equal(left is null, result.ToString().Contains("a pattern such as", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_silent_step_can_be_written_under_another_label()
    {
        var (model, file) = (_box.Model("act a; init tau.a;"), _box.PathOf("out.aut"));

        (await _box.RunAsync("explore", model, "--out", file, "--out-tau", "i", "--shards", "1")).Exits(0);

        Assert.Equal("des (0,2,3)\n(0,\"i\",1)\n(1,\"a\",2)\n", File.ReadAllText(file));
        (await _box.RunAsync("compare", model, file, "--tau", "i")).Exits(0);
    }

    [Fact]
    public async Task Its_edges_wait_in_the_scratch_folder()
    {
        var file = _box.Write("in.aut", "des (0,1,2)\n(0,a,1)\n");

        (await _box.RunAsync("explore", file, "--scratch", _box.Write("file", ""))).Says("--scratch");
    }

    [Fact]
    public async Task A_written_graph_is_its_model_to_every_command()
    {
        var (model, file) = (Repository.Example("peterson"), _box.PathOf("p.aut"));
        (await _box.RunAsync("explore", model, "--out", file)).Exits(0);
        (await _box.RunAsync("compare", model, file)).Exits(0).Says("under strong");
        (
            await _box.RunAsync(
                "check",
                file,
                "--formula",
                "forall i: 0..1 . [true*.assign(turn, 1 - i)] mu X. [!enter(i)]X && <true>true"
            )
        ).Exits(0);
        (await _box.RunAsync("check", file, "--formula", "<entre>true")).Exits(2).Says("did you mean 'enter'?");
        (await _box.RunAsync("reduce", file, "--equivalence", "state-based")).Exits(2).Says("has no variables");

        (await _box.RunAsync("reduce", file, "--job", "j", "--max-states", "5")).Exits(3);
        File.Delete(file);
        Assert.Equal(22, (await _box.JsonAsync("resume", "j", "--max-states", "99")).Exits(0)["reducedStates"]);
    }

    [Theory]
    [InlineData("", 1, "the file is empty")]
    [InlineData("(0,a,0)\n", 1, "expected the header")]
    [InlineData("des (0,2,1)\n(0,a,0)\n", 1, "declares 2 transitions, but the file has only 1")]
    [InlineData("des (0,1,1)\n(0,a,0)\n(0,b,0)\n", 3, "declares 1 transition, but there are more")]
    [InlineData("des (2,0,2)\n", 1, "the state 2 is out of range")]
    [InlineData("des (0,1,2)\n\n(0,a,2)\n", 3, "the state 2 is out of range")]
    [InlineData("des (0,2,2)\n(0,a,1)\n(1,\"b", 3, "cut off")]
    [InlineData("des (0,2,2)\n(0,a,1)\n(1,\"b(1, 1)", 3, "cut off")]
    [InlineData("des (0,1,3)\n(0,\"a\",1 1/2 2)\n", 2, "probabilistic")]
    [InlineData("des (0 1/3 1,0,2)\n", 1, "probabilistic")]
    [InlineData("des (0,1,2)\n(0,\"a,1)\n", 2, "no closing quote")]
    [InlineData("des (0,1,2)\n(0,a,-1)\n", 2, "expected the number of a state")]
    [InlineData("des (0,1,99999999999999999999)\n", 1, "does not fit")]
    public async Task A_faulty_file_gets_its_own_message_with_the_line(string text, int line, string message) =>
        (await _box.RunAsync("explore", _box.Write("f.aut", text)))
            .Exits(2)
            .Says($"f.aut:{line}: error: ")
            .Says(message);
}
