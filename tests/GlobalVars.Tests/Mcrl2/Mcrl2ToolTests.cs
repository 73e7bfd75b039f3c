using System.Text.RegularExpressions;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Mcrl2;

/// <summary>The real mCRL2 on our translations. These tests need its tools on the PATH.</summary>
public sealed class Mcrl2ToolTests(Xunit.Abstractions.ITestOutputHelper output) : IDisposable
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

    [SkippableTheory]
    [InlineData("preorder", "trace", "trace-ac")]
    [InlineData("preorder", "weak-trace", "weak-trace-ac")]
    [InlineData("preorder", "failures", "weak-failures")]
    [InlineData("preorder", "failures-divergence", "failures-divergence")]
    [InlineData("equivalence", "trace", "trace")]
    [InlineData("equivalence", "weak-trace", "weak-trace")]
    [InlineData("equivalence", "weak", "weak-bisim")]
    [InlineData("equivalence", "divergence-branching", "dpbranching-bisim")]
    public async Task Random_graphs_are_related_as_ltscompare_says(string option, string ours, string theirs)
    {
        RequireTools();
        var verdicts = new HashSet<bool>();
        foreach (var dice in Dice.Cases(100))
        {
            var (left, right) = RandomGraphs.Pair(dice);
            string[] files = [_box.Write("l.aut", left.ToAut()), _box.Write("r.aut", right.ToAut())];
            var answer = (await _box.StartTool("ltscompare", [$"--{option}={theirs}", .. files]).EndAsync()).Exits(0);
            var isRelated = bool.Parse(answer.Out.Trim());
            verdicts.Add(isRelated);

            await dice.CheckAsync(left.ToAut() + right.ToAut(), async () =>
                (await _box.RunAsync(["compare", .. files, $"--{option}", ours])).Exits(isRelated ? 0 : 1)
            );
        }

        Assert.Equal(2, verdicts.Count);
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

    [SkippableFact]
    public async Task Random_protocols_have_our_graphs_valuations_and_verdicts()
    {
        RequireTools();
        var models = 0;
        foreach (var dice in Dice.Cases(25))
        {
            var formulas = new RandomDataFormula(dice);
            var text =
                new RandomProtocol(dice, sequential: true).Text()
                + $"prop first = {formulas.Any(1)};\nprop second = {formulas.Any(2)};\n";
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 200, NaiveLogic.Sets(bound.Model, "o")) is not { Faulty: [] })
                continue;

            // A generator is written out over its type, which for subsets can pass the stated limit.
            var model = _box.Model(text);
            var translated = await _box.RunAsync("translate", model, "--out", _box.PathOf("out"));
            if (translated.Code == 2 && translated.Error.Contains("the limit of 4,000,000", StringComparison.Ordinal))
                continue;

            await dice.CheckAsync(text, () => ConfirmAsync(model));
            models++;
        }

        Assert.InRange(models, 12, int.MaxValue);
    }

    [SkippableFact]
    public async Task Random_props_under_optional_and_weak_have_our_verdicts()
    {
        RequireTools();
        foreach (var dice in Dice.Cases(25))
        {
            var generator = new RandomThreads(dice);
            string[] formulas =
            [
                generator.Mixed("optional", "weak"),
                .. Enumerable.Range(0, 3).Select(_ => generator.Simple("optional", "weak", "weak").Formula),
            ];
            var text = generator.Model() + string.Concat(formulas.Select((formula, i) => $"prop p{i} = {formula};\n"));
            await dice.CheckAsync(text, async () =>
                Assert.Equal(formulas.Length, (await ConfirmAsync(_box.Model(text))).Props)
            );
        }
    }

    // The graph of the literal SOS, with a loop for the value of each cell.
    private static Lts OurGraph(string file)
    {
        var bound = Lts.Bind(File.ReadAllText(file));
        var model = bound.Model;

        IEnumerable<(string, Configuration)> Values(Configuration state) =>
            state.Valuation.Select(
                (value, cell) => ($"value({model.SpellCell(cell)}, {model.SpellValue(cell, value)})", state)
            );

        return Relabelled(Lts.Explore(model, bound.Init, most: 10_000, Values)!.WithOneStart(), LabelSpelling.OfOurs);
    }

    // Without the steps that are there for the formulas alone.
    private static Lts Relabelled(Lts graph, Func<string, string> spell)
    {
        var plain = Lts.Empty(graph.Steps.Count);
        foreach (var (s, steps) in graph.Steps.Index())
        {
            var kept = steps.Where(step => !Regex.IsMatch(step.Label, @"^(set\(|value\(condition)"));
            plain.Steps[s].UnionWith(kept.Select(step => (spell(step.Label), step.Target)));
        }

        return plain;
    }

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

        var plain = Relabelled(theirs, new LabelSpelling(File.ReadAllText(files[0])).OfTheirs);
        string[] graphs = [_box.Write("ours.aut", OurGraph(model).ToAut()), _box.Write("theirs.aut", plain.ToAut())];
        (await _box.RunAsync(["compare", .. graphs])).Exits(0);

        var verdicts = Expectations.Verdicts(await _box.JsonAsync("check", model)).ToDictionary();
        foreach (var file in files.Skip(1))
        {
            await ToolAsync("lps2pbes", "-f", file, "m.lps", "m.pbes");
            var name = Path.GetFileNameWithoutExtension(file);
            Assert.Equal((name, verdicts[name]), (name, bool.Parse(await ToolAsync("pbessolve", "m.pbes"))));
        }
        return (theirs, files.Count - 1);
    }
}
