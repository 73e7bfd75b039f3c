using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Lists the local states and the rules of the packed encoding.</summary>
internal sealed class Packer
{
    // Past any of these the packed encoding is given up. Listing ignores the valuation, so it may find far more
    // local states than are reachable, and for a model that forks it may never end.
    private const int MostLocalStates = 200_000;
    private const int MostRules = 1_000_000;
    private const int MostWork = 12_000_000;
    private const int MostForkedStates = 2_000;
    private const int MostForkedParts = 16;

    private readonly StepBuilder _steps;
    private readonly List<Term[]> _statesOfComponents = [];
    private int _localStates;
    private int _forkedStates;

    private Packer(Model model) => _steps = new StepBuilder(model);

    /// <summary>Null if the model is too large to list.</summary>
    public static PackedModel? TryPack(Model model, Term start)
    {
        var packer = new Packer(model);
        if (packer.Rules(packer._steps.Start(start)) is not { } rules)
            return null;

        var layout = new Layout(reservedBits: 0);
        Component[] components =
        [
            .. packer._statesOfComponents.Select(states => new Component(layout.Add(0, states.Length - 1), states)),
        ];
        var cells = layout.AddCells(model);
        StateShape.CheckedWords((layout.Bits + 7) / 8);
        return new PackedModel(model, start, cells, layout.Bits, components, [.. rules]);
    }

    // The parts of the static operators along the widest branch.
    private static int ForkedParts(Term term) => term.IsStatic ? term.Parts.Length + term.Parts.Max(ForkedParts) : 0;

    private List<Rule>? Rules(Term tree) =>
        tree.Kind switch
        {
            TermKind.Parallel => ParallelRules(tree),
            TermKind.Encap or TermKind.Hide => Rules(tree.Body)
                ?.Select(rule => Outside(tree, rule))
                .OfType<Rule>()
                .ToList(),
            _ => ComponentRules(tree),
        };

    private Rule? Outside(Term scope, Rule rule) =>
        _steps.Outside(scope, rule.Step) is { } step ? rule with { Step = step } : null;

    private List<Rule>? ParallelRules(Term tree)
    {
        var offers = new List<Offer<Rule>>();
        foreach (var (i, part) in tree.Parts.Index())
        {
            if (Rules(part) is not { } inner)
                return null;
            offers.AddRange(inner.Select(rule => new Offer<Rule>(i, rule.Step, rule)));
        }

        var rules = offers.ConvertAll(offer => offer.Source);
        foreach (var (step, left, right) in _steps.Handshakes(offers))
        {
            rules.Add(new Rule(step, left.Source.Move, right.Source.Move));
            if (AreTooMany(rules))
                return null;
        }
        return rules;
    }

    private List<Rule>? ComponentRules(Term start)
    {
        var component = _statesOfComponents.Count;
        var states = new List<Term> { start };
        var numbers = new Dictionary<Term, int> { [start] = 0 };
        var rules = new List<Rule>();
        for (var from = 0; from < states.Count; from++)
        {
            foreach (var (step, buildTarget) in _steps.Steps(states[from]))
            {
                var target = step.Visibility == Visibility.Blocked ? states[from] : buildTarget();
                if (numbers.TryAdd(target, states.Count))
                {
                    states.Add(target);
                    if (!TryCount(target))
                        return null;
                }
                rules.Add(new Rule(step, new Move(component, from, numbers[target])));
                if (AreTooMany(rules))
                    return null;
            }
        }
        _statesOfComponents.Add([.. states]);
        return rules;
    }

    private bool TryCount(Term localState)
    {
        _localStates++;
        if (localState.IsStatic)
            _forkedStates++;
        return _localStates <= MostLocalStates
            && _forkedStates <= MostForkedStates
            && ForkedParts(localState) <= MostForkedParts;
    }

    private bool AreTooMany(List<Rule> rules) => rules.Count > MostRules || _steps.Work > MostWork;
}
