using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Coverage;

/// <summary>
/// Gives each step in the text of a model a <i>counter</i>. Steps that are <see cref="SharedPlaces"/> share one. Each
/// counter has the number of the first of its steps.
/// </summary>
internal sealed class CoveragePlan
{
    private readonly LoweredModel _model;
    private readonly TextSteps _steps;
    private readonly StepMarks _marks;

    /// <param name="counters">By step of the text.</param>
    /// <param name="ofRules">The counters of each rule. Empty for the term encoding.</param>
    public CoveragePlan(LoweredModel model, int[] counters, int[][] ofRules)
    {
        _model = model;
        _steps = new TextSteps(model);
        Counters = counters;
        OfRules = ofRules;
        _marks = new StepMarks(model.Labels.Count, ofRules, prefix =>
            _steps.WrittenAs(prefix).Select(step => counters[step])
        );
    }

    public int[] Counters { get; }

    public int[][] OfRules { get; }

    /// <summary>For a model that was just lowered, with its shared places noted. It needs a deep stack.</summary>
    /// <exception cref="LimitException">Its labels leave no room for marks.</exception>
    public static CoveragePlan For(LoweredModel model)
    {
        var steps = new TextSteps(model);
        var shared = new DisjointSets(steps.All.Count);
        shared.Reset();
        foreach (var (one, other) in model.Model.SharedPlaces!.Pairs)
            shared.Join(steps.NumberAt(one), steps.NumberAt(other));

        int[] counters = [.. Enumerable.Range(0, steps.All.Count).Select(shared.LeastWith)];
        int[] CountersOf(Rule rule) =>
            Array.ConvertAll(rule.Step.Prefixes, prefix => counters[steps.NumberAt(prefix.At)]);

        var plan = new CoveragePlan(model, counters, Array.ConvertAll((model as PackedModel)?.Rules ?? [], CountersOf));

        // A model with too many labels is refused now, and not when a shard starts.
        for (var rule = 0; rule < plan.OfRules.Length; rule++)
            plan._marks.OfRule(rule);

        return plan;
    }

    public StepCounter NewCounter() => new(_marks, Counters.Length);

    /// <summary>
    /// Each step with its count. One that no taken step leads to has none, even if it shares a counter. A count that
    /// is <i>shared</i> may be owed to another step alone.
    /// </summary>
    /// <param name="counts">By counter.</param>
    public IEnumerable<(Location At, long Count, bool IsShared)> Report(long[] counts)
    {
        var taken = new long[Counters.Length];
        var called = new HashSet<int>();
        var pending = new Stack<Term>([_model.Start]);
        while (pending.TryPop(out var term))
        {
            foreach (var head in TextSteps.HeadsOf(term))
            {
                if (head.Kind == TermKind.Call && called.Add(head.Symbol))
                    pending.Push(_model.Model.Processes[head.Symbol].Body);
                if (head.Kind == TermKind.Call)
                    continue;

                var step = _steps.NumberAt(head.At);
                taken[step] = counts[Counters[step]];
                if (taken[step] > 0)
                    pending.Push(head.Body);
            }
        }

        var takenByCounter = Counters.Where((_, step) => taken[step] > 0).CountBy(counter => counter).ToDictionary();
        bool IsShared(int step) =>
            taken[step] > 0
            && (takenByCounter[Counters[step]] > 1 || _steps.MistakenFor(step).Any(other => taken[other] > 0));

        return _steps.All.Select((step, number) => (step.At, taken[number], IsShared(number)));
    }
}
