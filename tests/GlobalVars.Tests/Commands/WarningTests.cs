using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Store.Events;

namespace GlobalVars.Tests.Commands;

/// <summary>Verdicts that do not mean what they seem to.</summary>
public sealed class WarningTests : IDisposable
{
    private const string Model = """
        var x: 0..1 = 0, y: 0..1 = 0, f[0..1]: Bool = false;
        act send, recv, msg, a(0..3), quiet, unused, risky;
        comm send | recv -> msg;
        proc P = assign(y, 1).send.a(1).assign(f[0], true).quiet.(x = 1) -> risky;
        proc Fork = a(1).(P || Fork);
        proc Packed = hide({quiet}, encap({send, recv}, P || recv));
        proc Forking = hide({quiet}, encap({send, recv}, Fork || recv));
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("[true*] x = 0 && y = 0", "1: this modality covers only what is marked")]
    [InlineData("[true*] (x = 0) && (y = 0)", "1: this modality covers")]
    [InlineData("x = 0 && ![true*] x = 0 || y = 1 && <true> x = 1 && y = 0", "37: this modality covers")]
    [InlineData("[true*] y = 1 => [msg]false", "1: this modality covers")]
    [InlineData("[true*] [msg]false || y = 1", "1: this modality covers")]
    [InlineData("set(x := 1) x = 1 && y = 0", "1: this 'set' covers")]
    [InlineData(
        "[true*.\"assign(y,1)\"]false",
        "8: no label of the model is like this, so this matches no step; did you mean \"assign(y, 1)\"?"
    )]
    [InlineData("[assign(_, 7)]false", "2: no label of the model")]
    [InlineData("[true*.send]false", "8: the model can never take such a step, so this matches no step; is it blocked")]
    [InlineData("[true*.quiet]false", "8: the model can never take")]
    [InlineData("[!unused]false", "3: the model can never take")]
    [InlineData("[a(2)]false", "2: the model can never take")]
    [InlineData("[assign(f[1], _)]false", "2: the model can never take")]
    [InlineData("[assign(x, _)]false", "2: the model can never take")]
    public async Task A_doubtful_formula_gets_one_warning_at_its_place(string formula, string warning) =>
        Assert.StartsWith(
            warning,
            Assert.Single(await WarningsAsync(_box.Model(Model), formula, "--init", "Packed")),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("[true*](x = 0 && y = 0)")]
    [InlineData("([true*] x = 0) && y = 0")]
    [InlineData("[true*](x = 0) && y = 0")]
    [InlineData("[true*] x = 0 && [true*] y = 0")]
    [InlineData("[true*] x = 0 || [true*] y = 0")]
    [InlineData("[true*]([true]false => x = 0 && y = 1)")]
    [InlineData("mu X. <true>X || y = 1")]
    [InlineData("[true*.risky]false && <true*.msg.\"a(1)\".assign(f, true).tau>true")]
    [InlineData("forall i: 0..3 . [a(i)]false")]
    public async Task A_sound_formula_gets_none(string formula) =>
        Assert.Empty(await WarningsAsync(_box.Model(Model), formula, "--init", "Packed"));

    [Fact]
    public async Task A_model_in_the_term_encoding_is_judged_by_its_text()
    {
        var warnings = await WarningsAsync(
            _box.Model(Model),
            "[send + unused + quiet + msg + risky + tau]false",
            "--init",
            "Forking"
        );
        Assert.Equal(["2", "9", "18"], warnings.Select(warning => warning.Split(':')[0]));
    }

    [Fact]
    public async Task An_aut_file_is_judged_by_its_labels()
    {
        var file = _box.Write("g.aut", "des (0,2,1)\n(0,\"a(1,2)\",0)\n(0,i,0)\n");
        var warnings = await WarningsAsync(file, "[a(1, _) + a(2, _) + \"a(1, 2)\" + tau + assign]false");

        Assert.Equal(["12", "22", "34", "40"], warnings.Select(warning => warning.Split(':')[0]));
        Assert.EndsWith("did you mean \"a(1,2)\"?", warnings[1], StringComparison.Ordinal);
        Assert.Empty(await WarningsAsync(file, "[tau]false", "--tau", "i"));
    }

    [Fact]
    public async Task A_warning_goes_to_standard_error_and_stays_with_a_stored_job()
    {
        var model = _box.Write("m.gvpa", "act a, b;\ninit a;\nprop fine = <a>true;\nprop p = [b]false;");
        var warning = $"{model}:4:11: warning: the model can never take such a step";

        Assert.Equal("", (await _box.RunAsync("check", model, "--prop", "fine")).Exits(0).Error);
        foreach (var command in new[] { new[] { "check", model, "--job", "j" }, ["resume", "j"] })
        {
            var result = (await _box.RunAsync(command)).Exits(0);
            Assert.Equal(2, result.Error.Split(warning).Length);
            Assert.Equal("fine: holds", result.Out.Split('\n')[0].TrimEnd());
        }
    }

    [Fact]
    public void No_example_warns()
    {
        var examples = Directory.GetFiles(
            Path.Join(Repository.Root, "examples"),
            "*.gvpa",
            SearchOption.AllDirectories
        );
        Assert.NotEmpty(examples);
        Assert.All(examples.Except([Repository.Example("nodes")]), path =>
        {
            var input = new JobInput(path, File.ReadAllText(path)) { Disk = new DiskFiles() };
            using var job = PreparedJob.From(new JobRequest { Command = JobKind.Check, Inputs = [input] }, 1);
            Assert.Null(job.Definition.Warnings);
        });
    }

    private async Task<List<string>> WarningsAsync(string input, string formula, params string[] options)
    {
        var result = await _box.JsonAsync(["check", input, "--formula", formula, .. options]);
        Assert.InRange(result.Code, 0, 1);
        return
        [
            .. (result.Json["warnings"]?.AsArray() ?? []).Select(warning =>
                $"{warning!["column"]}: {warning["message"]}"
            ),
        ];
    }
}
