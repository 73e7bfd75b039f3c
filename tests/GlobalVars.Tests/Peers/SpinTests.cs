using System.Text.RegularExpressions;

namespace GlobalVars.Tests.Peers;

/// <summary>Random LTL on random graphs, beside SPIN. It needs <c>spin</c> and <c>gcc</c>.</summary>
[Trait("Speed", "Slow")]
public sealed partial class SpinTests : IDisposable
{
    private const int Atoms = 3;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task It_gives_the_same_verdicts()
    {
        Skip.IfNot(Repository.OnPath("spin") is not null && Repository.OnPath("gcc") is not null);
        var verdicts = new List<bool>();
        foreach (var dice in Dice.Cases(5))
        {
            var graph = RandomGraphs.Any(dice);
            var colours = graph.Steps.ConvertAll(_ => dice.Below(1 << Atoms));
            var edges = graph
                .Steps.SelectMany((steps, source) => steps.Select(step => (Source: source, step.Target)))
                .Distinct()
                .ToList();

            // Debian's SPIN is built without the next operator.
            var random = new RandomLtl(dice, () => $"p{dice.Below(Atoms)}", hasNext: false);
            string[] formulas = [.. Enumerable.Range(0, 16).Select(_ => random.Formula(1 + dice.Below(3)))];

            var theirs = await RunSpinAsync(edges, colours, formulas);
            var ours = await _box.JsonAsync("check", _box.Model(ModelOf(edges, colours, formulas)));

            Assert.Equal(
                formulas.Zip(theirs),
                formulas.Zip(Expectations.Verdicts(ours).Select(verdict => verdict.Holds!.Value))
            );
            verdicts.AddRange(theirs);
        }

        Assert.InRange(verdicts.Count(holds => holds), verdicts.Count / 5, verdicts.Count * 4 / 5);
    }

    private static string Condition(int atom, List<int> colours, string equals) =>
        string.Join(
            " || ",
            colours
                .Index()
                .Where(each => ((each.Item >> atom) & 1) != 0)
                .Select(each => $"s {equals} {each.Index}")
                .Append("false")
        );

    private static string ModelOf(List<(int Source, int Target)> edges, List<int> colours, string[] formulas) =>
        $"var s: 0..{colours.Count} = 0;\n"
        + "init P;\nproc P = delta"
        + string.Concat(edges.Select(edge => $" + (s = {edge.Source}) -> assign(s, {edge.Target}).P"))
        + ";\n"
        + string.Concat(
            Enumerable.Range(0, Atoms).Select(atom => $"fun p{atom}: Bool = {Condition(atom, colours, "=")};\n")
        )
        + string.Concat(formulas.Select((formula, i) => $"prop f{i} = ltl({formula});\n"));

    private static string InPromela(string formula) =>
        Word()
            .Replace(formula, word => word.Value switch
                {
                    "always" => "[]",
                    "eventually" => "<>",
                    "until" => "U",
                    "unless" => "W",
                    "!" => "! ",
                    _ => "->",
                });

    [GeneratedRegex("always|eventually|until|unless|=>|!")]
    private static partial Regex Word();

    private async Task<List<bool>> RunSpinAsync(
        List<(int Source, int Target)> edges,
        List<int> colours,
        string[] formulas
    )
    {
        var options = edges.Select(edge => $":: d_step {{ s == {edge.Source} -> s = {edge.Target} }}\n");
        _box.Write(
            "m.pml",
            $"byte s;\nactive proctype P() {{ end: do\n:: s == 255 -> break\n{string.Concat(options)}od }}\n"
                + string.Concat(
                    Enumerable.Range(0, Atoms).Select(atom => $"#define p{atom} ({Condition(atom, colours, "==")})\n")
                )
                + string.Concat(formulas.Select((formula, i) => $"ltl f{i} {{ {InPromela(formula)} }}\n"))
        );
        (await _box.StartTool("spin", "-a", "m.pml").EndAsync()).Exits(0);
        (await _box.StartTool("gcc", "-w", "-DNOREDUCE", "-o", "pan", "pan.c").EndAsync()).Exits(0);

        var verdicts = new List<bool>();
        for (var i = 0; i < formulas.Length; i++)
        {
            var run = await _box.StartTool(_box.PathOf("pan"), "-a", "-w12", "-N", $"f{i}").EndAsync();
            verdicts.Add(run.Says("errors: ").Out.Contains("errors: 0", StringComparison.Ordinal));
        }

        return verdicts;
    }
}
