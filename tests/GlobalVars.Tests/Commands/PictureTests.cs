using System.Xml.Linq;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

public sealed class PictureTests : IDisposable
{
    private static readonly string Philosophers = Repository.Example("philosophers");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_dense_graph_is_drawn_on_a_page_with_all_its_states_and_steps()
    {
        (await _box.RunAsync("explore", Philosophers, "--out", _box.PathOf("p.svg"))).Exits(0);

        var picture = XDocument.Load(_box.PathOf("p.svg")).Root!;
        List<XElement> All(string name) => [.. picture.Descendants().Where(e => e.Name.LocalName == name)];
        var discs = All("circle")
            .ConvertAll(disc => (X: (double)disc.Attribute("cx")!, Y: (double)disc.Attribute("cy")!));

        Assert.InRange((double)picture.Attribute("width")!, 500, 2500);
        Assert.Equal(243, discs.Count);
        Assert.All(discs, disc =>
            Assert.Single(discs, other => Math.Abs(other.X - disc.X) < 30 && Math.Abs(other.Y - disc.Y) < 30)
        );
        Assert.Equal(945, All("text").Count(text => text.Value.Contains(" → ", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("reduce", "reducedStates", 728)]
    [InlineData("explore", "states", 729)]
    [Trait("Speed", "Slow")]
    public async Task A_graph_that_is_too_large_to_draw_is_kept_for_another_format(
        string command,
        string field,
        int states
    )
    {
        var refused = await _box.JsonAsync(
            command,
            Philosophers,
            "-D",
            "N=6",
            "--job",
            "j",
            "--out",
            _box.PathOf("q.svg")
        );
        refused.Exits(2).Says("too large to draw").Says("gvc resume j --out j.aut");
        Assert.Equal(command == "reduce" ? states : null, (int?)refused.Json["reducedStates"]);

        var result = (await _box.JsonAsync("resume", "j", "--out", _box.PathOf("q.aut"))).Exits(0);
        Assert.Equal((states, refused["states"]), (result[field], result["resumedFromStates"]));
        Assert.Equal(states, Lts.FromAut(File.ReadAllText(_box.PathOf("q.aut"))).Steps.Count);
        Assert.False(File.Exists(_box.PathOf("q.svg")));
    }

    [SkippableFact]
    public async Task Graphviz_lays_out_a_graph_with_very_long_captions_and_labels()
    {
        Skip.If(Repository.OnPath("dot") is null, "Graphviz is not installed.");
        var model = _box.Model("var wide[0..2999]: Bool = false; act a; init a + tau.a;");
        var file = _box.Write("g.aut", $"des (0,1,2)\n(0,\"{string.Concat(Enumerable.Repeat("&\\😀", 7000))}\",1)\n");

        foreach (var (input, text) in new[] { (model, "wide[2999] = false"), (file, "😀") })
        {
            (await _box.RunAsync("explore", input, "--out", _box.PathOf("g.dot"))).Exits(0);
            var drawn = (await _box.StartTool("dot", "-Tsvg", "g.dot").EndAsync()).Exits(0);
            Assert.Contains(
                text,
                XDocument.Parse(drawn.Out).Root!.Value.Replace("\n", "", StringComparison.Ordinal),
                StringComparison.Ordinal
            );
        }
    }
}
