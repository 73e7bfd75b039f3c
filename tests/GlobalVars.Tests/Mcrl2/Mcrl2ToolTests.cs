using System.Text.RegularExpressions;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Mcrl2;

/// <summary>The real mCRL2 on our translations. These tests need its tools on the PATH.</summary>
public sealed partial class Mcrl2ToolTests(Xunit.Abstractions.ITestOutputHelper output) : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [MemberData(nameof(TranslationTests.Models), MemberType = typeof(TranslationTests))]
    public async Task An_example_has_our_graph_valuations_and_verdicts(string model)
    {
        var (graph, props) = await ConfirmAsync(Path.Join(Repository.Root, model));
        output.WriteLine($"{model}: {graph.Steps.Count} states, {graph.Transitions} transitions, {props} props");
    }

    [SkippableFact]
    public async Task The_traffic_light_has_six_states_and_fifteen_transitions()
    {
        // The steps of set would add to them.
        var (graph, _) = await ConfirmAsync(
            _box.Write(
                "light.gvpa",
                string.Join(
                    '\n',
                    File.ReadLines(Repository.Example("traffic-light"))
                        .Where(l => !l.Contains("set(", StringComparison.Ordinal))
                )
            )
        );
        Assert.Equal((6, 15), (graph.Steps.Count, graph.Transitions));
    }

    [SkippableFact]
    public async Task Random_models_have_our_graphs_valuations_and_verdicts()
    {
        RequireTools();
        var (models, props) = (0, 0);
        foreach (var dice in Dice.Cases(30))
        {
            var formulas = new RandomFormula(dice, sets: dice.OneIn(2));
            var text =
                new RandomModel(dice, sequential: true).Text()
                + $"prop p = {formulas.Any(2)};\nprop q = {formulas.Any(3)};\n"
                + $"prop r = {formulas.Any(4)};\nprop t = {formulas.Alternating()};\n";
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 300) is null)
                continue;
            await dice.CheckAsync(text, async () =>
                (models, props) = (models + 1, props + (await ConfirmAsync(_box.Model(text))).Props)
            );
        }
        Assert.InRange(models, 15, int.MaxValue);
        output.WriteLine($"{models} models, {props} props");
    }

    [GeneratedRegex(@"% Renamed for mCRL2: (\S+) is (\S+)")]
    private static partial Regex Renaming();

    [GeneratedRegex(@"^(assign|value)\((\w+)\((.*)\), ")]
    private static partial Regex ArrayCell();

    private static void RequireTools() => Skip.If(Repository.OnPath("mcrl22lps") is null, "mCRL2 is not on the PATH.");

    private async Task<string> ToolAsync(string tool, params string[] args) =>
        (await _box.StartTool(tool, args).EndAsync()).Exits(0).Out.Trim();

    private async Task<(Lts Graph, int Props)> ConfirmAsync(string model)
    {
        RequireTools();
        var files = Expectations.Labels(
            (await _box.JsonAsync("translate", model, "--out", _box.PathOf("out"))).Exits(0).Json["files"]
        )!;
        await ToolAsync("mcrl22lps", files[0], "m.lps");
        await ToolAsync("lps2lts", "m.lps", "m.aut");
        var theirs = Lts.FromAut(File.ReadAllText(_box.PathOf("m.aut")), allowRepeats: true);

        // With their value loops in our spelling, and ours added to our graph, the two must be strongly bisimilar.
        var renamings = Renaming()
            .Matches(File.ReadAllText(files[0]))
            .ToDictionary(m => m.Groups[2].Value, m => m.Groups[1].Value);
        string Ours(string label) =>
            ArrayCell()
                .Replace(
                    Regex.Replace(label, @"[\w']+", word => renamings.GetValueOrDefault(word.Value, word.Value)),
                    m =>
                        $"{m.Groups[1]}({m.Groups[2]}"
                        + $"[{m.Groups[3].Value.Replace(", ", "][", StringComparison.Ordinal)}], "
                );
        var plain = Lts.Empty(theirs.Steps.Count);
        foreach (var (s, steps) in theirs.Steps.Index())
        {
            Assert.All(steps.Where(step => step.Label.StartsWith("value(", StringComparison.Ordinal)), step =>
                Assert.Equal(s, step.Target)
            );
            plain
                .Steps[s]
                .UnionWith(
                    steps
                        .Where(step => !step.Label.StartsWith("set(", StringComparison.Ordinal))
                        .Select(step => (Ours(step.Label), step.Target))
                );
        }
        (await _box.RunAsync("explore", model, "--out", _box.PathOf("g.dot"))).Exits(0);
        var ours = Lts.FromDot(File.ReadAllText(_box.PathOf("g.dot")));
        foreach (var (s, valuation) in ours.Valuations.Index())
            ours.Steps[s]
                .UnionWith(
                    valuation
                        .Split(", ", StringSplitOptions.RemoveEmptyEntries)
                        .Select(cell => ($"value({cell.Replace(" = ", ", ", StringComparison.Ordinal)})", s))
                );
        (
            await _box.RunAsync(
                "compare",
                _box.Write("ours.aut", ours.ToAut()),
                _box.Write("theirs.aut", plain.ToAut())
            )
        ).Exits(0);

        var verdicts = Expectations.Verdicts(await _box.JsonAsync("check", model));
        foreach (var (file, (name, holds)) in files.Skip(1).Zip(verdicts))
        {
            await ToolAsync("lps2pbes", "-f", file, "m.lps", "m.pbes");
            Assert.Equal(
                (name, holds),
                (Path.GetFileNameWithoutExtension(file), bool.Parse(await ToolAsync("pbessolve", "m.pbes")))
            );
        }
        return (theirs, files.Count - 1);
    }
}
