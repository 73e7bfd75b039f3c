using System.Text.RegularExpressions;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Tests.Twins;

/// <summary>A whole graph in plain lists. The first states are initial.</summary>
internal sealed partial class Lts
{
    public int Starts { get; private set; } = 1;

    public List<HashSet<(string Label, int Target)>> Steps { get; } = [];

    /// <summary>Each state's valuation, spelled out.</summary>
    public List<string> Valuations { get; } = [];

    public List<Configuration> States { get; } = [];

    /// <summary>The states as a job's program encodes them, if the graph comes from one.</summary>
    public List<ulong[]> Rows { get; } = [];

    public List<int> Depths { get; } = [];

    /// <summary>The states that evaluate a run-time error.</summary>
    public List<int> Faulty { get; } = [];

    public IEnumerable<Configuration> Deadlocks => States.Where((_, s) => Steps[s].Count == 0 && !Faulty.Contains(s));

    public int Transitions => Steps.Sum(s => s.Count);

    public static BoundModel Bind(string text, SumPolicy sums = SumPolicy.KeepLarge) =>
        DeepStack.Run(() => new BoundModel(Repository.AmongExamples(text), new Dictionary<string, string>(), sums));

    /// <summary>Breadth-first search on the literal SOS. Null if there are more states than given.</summary>
    /// <param name="extra">Further steps of a state, such as those of <c>set</c>.</param>
    public static Lts? Explore(
        Model model,
        Term start,
        int most,
        Func<Configuration, IEnumerable<(string, Configuration)>>? extra = null
    )
    {
        var lts = ExploreStart(model, start, most, extra);
        return lts.Steps.Count == lts.States.Count ? lts : null;
    }

    /// <summary>As <see cref="Explore"/>, but of a larger graph it gives the steps of the first states.</summary>
    public static Lts ExploreStart(
        Model model,
        Term start,
        int most,
        Func<Configuration, IEnumerable<(string, Configuration)>>? extra = null
    )
    {
        var (lts, sos, numbers) = (new Lts(), new Sos(model), new Dictionary<Configuration, int>());
        int Number(Configuration state, int depth)
        {
            if (!numbers.TryAdd(state, numbers.Count))
                return numbers[state];
            lts.States.Add(state);
            lts.Depths.Add(depth);
            lts.Valuations.Add(
                string.Join(
                    ", ",
                    state.Valuation.Select((v, cell) => $"{model.SpellCell(cell)} = {model.SpellValue(cell, v)}")
                )
            );
            return numbers.Count - 1;
        }
        lts.Starts = sos.InitialStates(start).Select(state => Number(state, 0)).ToList().Count;
        for (var s = 0; s < lts.States.Count; s++)
        {
            if (lts.States.Count > most || lts.States[s].Process.Size > 5000 || lts.States[s].Process.Depth > 60)
                break;
            List<(string Label, Configuration Target)> steps = [];
            try
            {
                steps =
                [
                    .. sos.Steps(lts.States[s]).Select(d => (d.Label.Spell(model), d.Target())),
                    .. extra?.Invoke(lts.States[s]) ?? [],
                ];
            }
            catch (ModelException)
            {
                lts.Faulty.Add(s);
            }
            lts.Steps.Add([.. steps.Select(step => (step.Label, Number(step.Target, lts.Depths[s] + 1)))]);
        }
        return lts;
    }

    /// <summary>The graph of a job's program, with its reductions. Null if there are more states than given.</summary>
    public static unsafe Lts? Of(JobProgram program, int most)
    {
        var model = program.Models.Single();
        var space = program.NewSpace(_ => throw new InvalidOperationException());
        var lts = new Lts();
        var numbers = new Dictionary<string, int>();
        var rows = lts.Rows;
        int Number(ulong[] row)
        {
            var key = string.Join(' ', row);
            if (numbers.TryAdd(key, rows.Count))
                rows.Add(row);
            return numbers[key];
        }

        lts.Starts = program.Seeds.Select(Number).ToList().Count;
        var successors = new Successors();
        for (var s = 0; s < rows.Count && rows.Count <= most; s++)
        {
            successors.Clear();
            fixed (ulong* state = rows[s])
            {
                if (!space.Expand(state, successors))
                    lts.Faulty.Add(s);
            }

            lts.Steps.Add([]);
            for (var steps = new SuccessorCursor(successors, program.Shape); steps.MoveNext(); )
                Assert.True(lts.Steps[s].Add((program.Labels.Spell(steps.Label), Number(steps.Target.ToArray()))));
        }

        if (rows.Count > most)
            return null;
        lts.States.AddRange(rows.Select(row => model.Decode(row)));
        return lts;
    }

    public static Lts FromAut(string text, bool allowRepeats = false)
    {
        var header = AutHeader().Match(text);
        var lts = Empty(Int(header.Groups[3]));
        Assert.Equal("0", header.Groups[1].Value);
        foreach (Match edge in AutEdge().Matches(text))
            Assert.True(
                lts.Steps[Int(edge.Groups[1])].Add((edge.Groups[2].Value, Int(edge.Groups[3]))) || allowRepeats,
                $"{edge} is repeated"
            );
        Assert.Equal(Int(header.Groups[2]), AutEdge().Count(text));
        return lts;
    }

    public static Lts FromDot(string text)
    {
        var captions = DotState().Matches(text);
        var lts = Empty(captions.Count);
        foreach (Match caption in captions)
            lts.Valuations[Int(caption.Groups[1])] = caption.Groups[2].Value;
        foreach (Match edge in DotEdge().Matches(text))
            Assert.True(
                lts.Steps[Int(edge.Groups[1])].Add((edge.Groups[3].Value, Int(edge.Groups[2]))),
                $"{edge} is repeated"
            );
        return lts;
    }

    public static Lts Empty(int states)
    {
        var lts = new Lts();
        lts.Steps.AddRange(Enumerable.Range(0, states).Select(_ => new HashSet<(string, int)>()));
        lts.Valuations.AddRange(Enumerable.Repeat("", states));
        return lts;
    }

    /// <summary>The two side by side: the right one's initial state is the left one's number of states.</summary>
    public static Lts Union(Lts left, Lts right)
    {
        var lts = new Lts();
        lts.Steps.AddRange([
            .. left.Steps,
            .. right.Steps.Select(steps => steps.Select(s => (s.Label, s.Target + left.Steps.Count)).ToHashSet()),
        ]);
        lts.Valuations.AddRange([.. left.Valuations, .. right.Valuations]);
        return lts;
    }

    /// <summary>
    /// With a new state 0, which has the first valuation and a <c>tau</c> step to each initial state.
    /// </summary>
    public Lts Rooted()
    {
        var root = Empty(1);
        root.Steps[0].UnionWith(Enumerable.Range(1, Starts).Select(start => ("tau", start)));
        root.Valuations[0] = Valuations[0];
        return Union(root, this);
    }

    public Lts WithOneStart() => Starts > 1 ? Rooted() : this;

    /// <summary>The states that a sequence of labels can lead to.</summary>
    public HashSet<int> After(IEnumerable<string> labels, IEnumerable<int>? from = null) =>
        labels.Aggregate((from ?? [0]).ToHashSet(), (states, label) =>
            [.. states.SelectMany(s => Steps[s]).Where(s => s.Label == label).Select(s => s.Target)]
        );

    public string ToAut() =>
        $"des (0,{Transitions},{Steps.Count})\n"
        + string.Concat(
            Steps.SelectMany((steps, s) => steps.Select(step => $"({s},\"{step.Label}\",{step.Target})\n"))
        );

    private static int Int(Group digits) => int.Parse(digits.Value, System.Globalization.CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^des \((\d+),(\d+),(\d+)\)")]
    private static partial Regex AutHeader();

    [GeneratedRegex("^\\((\\d+),\"(.*)\",(\\d+)\\)$", RegexOptions.Multiline)]
    private static partial Regex AutEdge();

    [GeneratedRegex("^  (\\d+) \\[label=\"⟨.*\\{(.*)\\}⟩\"\\];$", RegexOptions.Multiline)]
    private static partial Regex DotState();

    [GeneratedRegex("^  (\\d+) -> (\\d+) \\[label=\"(.*)\"\\];$", RegexOptions.Multiline)]
    private static partial Regex DotEdge();
}
