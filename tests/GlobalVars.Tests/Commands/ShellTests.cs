using System.IO.Compression;
using System.Text;
using GlobalVars.Tests.Http;

namespace GlobalVars.Tests.Commands;

/// <summary>Standard input and output, pipes, gzip, and files that are there already.</summary>
public sealed class ShellTests : IDisposable
{
    private const string Model = "act a; init a.a; prop p = <a>true;";
    private const string Graph = "des (0,1,2)\n(0,\"a\",1)\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("model", Model, 3)]
    [InlineData("graph", Graph, 2)]
    [InlineData("graph.txt", "\uFEFF \n DES(0,1,2)\n(0,a,1)", 2)]
    [InlineData("m.gvpa", Model, 3)]
    [InlineData("g.aut", Graph, 2)]
    public async Task An_input_is_known_by_its_content_and_may_be_packed(string name, string text, int states)
    {
        File.WriteAllBytes(_box.PathOf(name + ".gz"), Pack(text));
        Assert.Equal(states, (await _box.JsonAsync("explore", _box.Write(name, text))).Exits(0)["states"]);
        Assert.Equal(states, (await _box.JsonAsync("explore", _box.PathOf(name + ".gz"))).Exits(0)["states"]);

        _box.Input = Pack(text);
        Assert.Equal(states, (await _box.JsonAsync("explore", "-")).Exits(0)["states"]);
    }

    [Fact]
    public async Task A_packed_file_that_is_cut_off_is_not_taken_for_a_shorter_one()
    {
        File.WriteAllBytes(_box.PathOf("m.gvpa.gz"), Pack(Model)[..^4]);
        (await _box.RunAsync("check", _box.PathOf("m.gvpa.gz"))).Exits(2).Says("damaged or cut off");
    }

    [Theory]
    [InlineData("g.aut.gz", "des (0,2,3)")]
    [InlineData("g.dot.gz", "digraph")]
    [InlineData("g.svg.GZ", "<?xml")]
    public async Task An_output_is_packed_if_its_name_says_so(string name, string start)
    {
        (await _box.RunAsync("explore", _box.Model(Model), "--out", _box.PathOf(name))).Exits(0);

        using var text = new StreamReader(new GZipStream(File.OpenRead(_box.PathOf(name)), CompressionMode.Decompress));
        Assert.StartsWith(start, await text.ReadToEndAsync(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("help", 0, "Commands:")]
    [InlineData("help check", 0, "gvc check examples/")]
    [InlineData("help chekc", 2, "did you mean 'check'?")]
    [InlineData("compare - -", 2, "only one of the inputs")]
    [InlineData("explore - --out - --json", 2, "cannot both go to standard output")]
    [InlineData("explore - --out graph", 2, ".aut, .dot or .svg")]
    [InlineData("translate - --out -", 2, "takes a folder")]
    public async Task A_habit_is_understood_or_refused_with_a_reason(string command, int code, string message) =>
        (await _box.RunAsync(command.Split(' '))).Exits(code).Says(message);

    [SkippableFact]
    [Trait("Speed", "Slow")]
    public async Task Graphs_go_through_pipes_locally_and_on_a_cluster()
    {
        using var server = await Server.StartAsync();
        foreach (var box in new[] { _box, server.Box })
        {
            box.Write("m.gvpa", "act a; init a + a.delta + a.(delta || delta);");
            var result = await ShellAsync(
                box,
                "mkfifo out.aut; cat out.aut & "
                    + "gvc explore - --out - < m.gvpa | gzip | gvc reduce /dev/stdin --out out.aut >&2; "
                    + "wait; test -p out.aut"
            );
            Assert.Equal(Graph, result.Exits(0).Says("transitions  2 → 1").Out);
        }
    }

    [SkippableFact]
    [Trait("Speed", "Slow")]
    public async Task A_pipe_that_nobody_reads_does_not_keep_a_job_from_stopping()
    {
        (await ShellAsync(_box, "mkfifo nobody")).Exits(0);
        var process = _box.Start("explore", _box.Model(Model), "--out", "nobody");
        await process.SaysAsync("writing");

        process.Signal("TERM");
        (await process.EndAsync()).Exits(3).Says("interrupted");
    }

    [SkippableFact]
    public async Task A_file_that_is_there_keeps_its_permissions_and_its_links()
    {
        (
            await ShellAsync(
                _box,
                "echo old > own.aut; chmod 640 own.aut; "
                    + "echo 'a longer old text than the new one' > one.aut; ln one.aut two.aut"
            )
        ).Exits(0);
        foreach (var name in new[] { "own.aut", "one.aut" })
            (await _box.RunAsync("explore", _box.Model("act a; init a;"), "--out", _box.PathOf(name))).Exits(0);

        var state = await ShellAsync(_box, "stat -c %a own.aut; cat own.aut two.aut; find . -name '*.part'");
        Assert.Equal($"640\n{Graph}{Graph}", state.Out);
    }

    private static byte[] Pack(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            gzip.Write(Encoding.UTF8.GetBytes(text));

        return packed.ToArray();
    }

    private static Task<Outcome> ShellAsync(Sandbox box, string script)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        return box.StartTool("sh", "-c", $"gvc() {{ \"$0\" \"$@\"; }}; {script}", Child.Gvc).EndAsync();
    }
}
