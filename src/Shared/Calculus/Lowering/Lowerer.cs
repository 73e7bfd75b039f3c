using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Lowering;

/// <summary>Chooses a model's state encoding and lists its local states and rules.</summary>
internal sealed class Lowerer
{
    // Past any of these the packed encoding is given up. Listing ignores the valuation, so it may find far more
    // local states than are reachable, and for a model that forks it may never end.
    private const int PackedLocalStates = 200_000;
    private const int PackedRules = 1_000_000;
    private const int PackedWork = 12_000_000;
    private const int ForkedLocalStates = 2_000;
    private const int ForkedDepth = 16;

    private const int ListedTerms = 30_000;

    private readonly Model _model;
    private readonly StepBuilder _steps;
    private readonly List<Term[]> _components = [];
    private int _localStates;
    private int _forked;

    private Lowerer(Model model) => (_model, _steps) = (model, new StepBuilder(model));

    public static LoweredModel Lower(Model model, Term start) =>
        new Lowerer(model).Pack(start) ?? (LoweredModel)AsTerms(model, start, ListedTerms);

    /// <summary>The term encoding, with at most so many sequential terms listed.</summary>
    public static TermModel AsTerms(Model model, Term start, int mostListed)
    {
        var steps = new StepBuilder(model);
        var listed = new Unfolder(model).Start(start).Components().Distinct().ToList();
        var seen = listed.ToHashSet();
        for (var i = 0; i < listed.Count && listed.Count < mostListed && steps.Work < Limits.Expansion; i++)
        {
            // The parts of a fork under a choice or a guard are reached as they are, and need not be multiplied out.
            var pending = new Stack<Term>([listed[i]]);
            while (listed.Count < mostListed && steps.Work < Limits.Expansion && pending.TryPop(out var term))
            {
                var found =
                    term.IsPrefix ? steps.Steps(term)[0].Target().Components()
                    : term.IsStatic ? term.Components()
                    : [];
                listed.AddRange(found.Where(seen.Add));
                if (!term.IsPrefix && !term.IsStatic)
                    Array.ForEach(term.Parts, pending.Push);
            }
        }
        var layout = new Layout(StateShape.LengthBits);
        var cells = layout.AddCells(model);
        return new TermModel(model, start, cells, layout.Bits, [.. listed.Take(mostListed)]);
    }

    private static int StaticDepth(Term term) => term.IsStatic ? term.Parts.Length + term.Parts.Max(StaticDepth) : 0;

    private PackedModel? Pack(Term start)
    {
        if (Rules(new Unfolder(_model).Start(start)) is not { } rules)
            return null;
        var layout = new Layout(0);
        Component[] components =
        [
            .. _components.Select(states => new Component(layout.Add(0, states.Length - 1), states)),
        ];
        var cells = layout.AddCells(_model);
        StateShape.CheckedWords((layout.Bits + 7) / 8);
        return new PackedModel(_model, start, cells, layout.Bits, components, [.. rules]);
    }

    private List<Rule>? Rules(Term tree)
    {
        if (!tree.IsStatic)
            return LocalRules(tree);
        var offers = new List<(int Part, Rule Rule)>();
        foreach (var (i, part) in tree.Parts.Index())
        {
            if (Rules(part) is not { } inner)
                return null;
            offers.AddRange(inner.Select(rule => (i, rule)));
        }
        var rules = offers.ConvertAll(o => o.Rule);
        if (tree.Kind != TermKind.Parallel)
            return
            [
                .. rules
                    .Select(rule => _steps.Under(tree, rule.Step) is { } step ? rule with { Step = step } : null)
                    .OfType<Rule>(),
            ];
        foreach (var (step, left, right) in _steps.Handshakes(offers, o => o.Part, o => o.Rule.Step))
        {
            rules.Add(new Rule(step, left.Rule.Move, right.Rule.Move));
            if (rules.Count > PackedRules || _steps.Work > PackedWork)
                return null;
        }
        return rules;
    }

    private List<Rule>? LocalRules(Term start)
    {
        var states = new List<Term> { start };
        var numbers = new Dictionary<Term, int> { [start] = 0 };
        var rules = new List<Rule>();
        for (var from = 0; from < states.Count; from++)
        {
            foreach (var (step, build) in _steps.Steps(states[from]))
            {
                var target = step.Visibility == Visibility.Blocked ? states[from] : build();
                if (numbers.TryAdd(target, states.Count))
                {
                    states.Add(target);
                    if (++_localStates > PackedLocalStates)
                        return null;
                    if (target.IsStatic && (++_forked > ForkedLocalStates || StaticDepth(target) > ForkedDepth))
                        return null;
                }
                rules.Add(new Rule(step, new Move(_components.Count, from, numbers[target])));
                if (rules.Count > PackedRules || _steps.Work > PackedWork)
                    return null;
            }
        }
        _components.Add([.. states]);
        return rules;
    }
}
