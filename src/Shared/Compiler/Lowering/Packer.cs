using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Makes the packed encoding. A component with few local states has them listed, which gives the fewest bits and lets
/// its rules become a sieve. Any other gets control locations with values, and failing that a long list.
/// </summary>
internal sealed class Packer
{
    // Past any of these the packed encoding is given up.
    private const int MostLocalStates = 200_000;
    private const int MostRules = 1_000_000;
    private const int MostWork = 12_000_000;
    private const int MostForkedStates = 2_000;

    // What a first try at listing a component may take, beyond what the text accounts for.
    private const int MostQuickStates = 512;
    private const int MostQuickWork = 100_000;
    private const int QuickWorkPerNode = 4;

    private readonly Model _model;
    private readonly StepBuilder _steps;
    private readonly Term _start;
    private readonly Predicate<Term[]> _mayKeep;
    private readonly int _mostListedAtFirst;
    private readonly long _mostWorkAtFirst;
    private readonly List<ComponentPlan> _plans = [];
    private readonly HashSet<(int Process, int Slot)> _varying = [];

    // Where those components start that were too large for a short list. Their like are not tried again.
    private readonly HashSet<Location> _large = [];

    // Likewise for those that have no control locations.
    private readonly HashSet<Location> _shapeless = [];

    private Refusal? _ofLocations;
    private int _localStates;
    private int _forkedStates;

    /// <param name="mostListedAtFirst">
    /// The most local states of a component that are listed without trying locations.
    /// </param>
    /// <param name="mayKeep">Whether a component may have these control locations.</param>
    public Packer(Model model, Term start, int? mostListedAtFirst, Predicate<Term[]> mayKeep)
    {
        // Locations cannot do better than a local state for each prefix.
        Term[] text = [start, .. model.Processes.Select(process => process.Body)];
        var prefixes = text.Sum(body => body.Descendants().Count(term => term.IsPrefix));
        _model = model;
        _steps = new StepBuilder(model);
        _start = start;
        _mayKeep = mayKeep;
        _mostListedAtFirst = mostListedAtFirst ?? Math.Min(MostLocalStates, MostQuickStates + prefixes);
        _mostWorkAtFirst = MostQuickWork + (QuickWorkPerNode * text.Sum(body => body.Size));
    }

    /// <summary>Why it failed.</summary>
    public Refusal? Refusal { get; private set; }

    public PackedModel? TryPack()
    {
        if (Rules(_steps.Start(_start)) is not { } rules)
            return null;

        var layout = new Layout(reservedBits: 0);
        Component[] components = [.. _plans.Select(plan => Place(plan, layout))];
        var cells = layout.AddCells(_model);
        Rule[] solved =
        [
            .. rules.Select(rule => rule.Step.HasPicks ? rule with { Step = _steps.Solved(rule.Step) } : rule),
        ];
        return new PackedModel(_model, _start, cells, layout.Bits, components, solved);
    }

    // The locations of a component share the bits for their values.
    private static Component Place(ComponentPlan plan, Layout layout)
    {
        var location = layout.Add(0, plan.States.Length - 1);
        var widest = plan.Kept.Select(values => values.Sum(domain => domain.Bits)).DefaultIfEmpty().Max();
        return new Component(location, plan.States)
        {
            Values = layout.AddBits(widest),
            Kept = plan.Kept,
            Initial = plan.Initial,
        };
    }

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
        foreach (var (step, left, right) in _steps.Handshakes.Between(offers))
        {
            rules.Add(new Rule(step, left.Source.Move, right.Source.Move));
            if (rules.Count > MostRules || _steps.Work > MostWork)
            {
                Refusal = new Refusal(Obstacle.Rules, _plans[right.Source.Move.Component].States[0].At);
                return null;
            }
        }

        return rules;
    }

    private List<Rule>? ComponentRules(Term start)
    {
        var plan = ShortList(start)
            ?? Locations(start)
            ?? List(start, MostLocalStates - _localStates, MostWork - _steps.Work, PassedValues.Listed);
        if (plan is null)
            return null;

        _plans.Add(plan);
        _localStates += plan.States.Length - 1;
        _forkedStates += plan.States.Count(state => state.IsStatic);
        if (_localStates <= MostLocalStates)
            return plan.Rules;

        Refusal = new Refusal(Obstacle.Rules, start.At);
        return null;
    }

    private ComponentPlan? ShortList(Term start)
    {
        var plan = _large.Contains(start.At)
            ? null
            : List(start, _mostListedAtFirst, _mostWorkAtFirst, PassedValues.Refused);
        if (plan is null)
            _large.Add(start.At);

        return plan;
    }

    private ComponentPlan? Locations(Term start)
    {
        if (_shapeless.Contains(start.At))
            return null;

        var finder = new LocationFinder(_model, _steps, _plans.Count, _varying);
        var plan = finder.TryFind(_steps.CallFor(start) ?? start, MostForkedStates - _forkedStates);
        _ofLocations = finder.Refusal;
        if (plan is not null && !_mayKeep(plan.States))
            plan = null;
        if (plan is null)
            _shapeless.Add(start.At);

        return plan;
    }

    private ComponentPlan? List(Term start, int mostStates, long mostWork, PassedValues passed)
    {
        var lister = new ComponentLister(
            _steps,
            new ForkAllowance(MostForkedStates - _forkedStates),
            mostStates,
            mostWork,
            passed
        );
        var plan = lister.TryList(_plans.Count, start);
        Refusal = lister.Refusal?.Obstacle == Obstacle.Forks ? lister.Refusal : _ofLocations ?? lister.Refusal;
        return plan;
    }
}
