using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Finds a component's control locations: a <see cref="Template"/> for each shape that its term can take. That costs
/// what the text does, whatever the ranges of its parameters.
/// <para>
/// It goes over the component again until nothing changes. A parameter stays a constant until it is seen with a second
/// value, as a process's own number never is. A template grows until all the terms that arrive at it are instances.
/// </para>
/// </summary>
internal sealed class LocationFinder
{
    private const int MostLocations = 4_096;
    private const long MostWork = 4_000_000;

    private readonly int _component;
    private readonly HashSet<(int Process, int Slot)> _varying;
    private readonly Dictionary<(int Process, int Slot), Datum> _constants = [];
    private readonly Dictionary<Term, Template> _templates = [];
    private readonly CaseUnfolder _cases;
    private readonly StepBuilder _steps;

    // Of the pass that is under way: the number of each shape that it has come to, and whether it was in vain.
    private readonly OrderedDictionary<Term, int> _locations = [];
    private bool _hasNewVarying;
    private bool _hasNewTemplate;

    /// <param name="varying">
    /// The parameters that are known to vary, by process and slot. Components share what they learn.
    /// </param>
    public LocationFinder(Model model, StepBuilder others, int component, HashSet<(int Process, int Slot)> varying)
    {
        _component = component;
        _varying = varying;
        _cases = new CaseUnfolder(model, Varies);
        _steps = new StepBuilder(others, _cases);
    }

    /// <summary>Why it failed.</summary>
    public Refusal? Refusal { get; private set; }

    /// <param name="start">The component, best as the call that it is the body of.</param>
    /// <param name="mostForked">The locations in which it may have forked.</param>
    public ComponentPlan? TryFind(Term start, int mostForked)
    {
        try
        {
            while (true)
            {
                var plan = Pass(start, new ForkAllowance(mostForked));
                if (plan is null || !(_hasNewVarying || _hasNewTemplate))
                    return plan;

                // Those were made with constants where there are unknowns now.
                if (_hasNewVarying)
                    _templates.Clear();
            }
        }
        catch (TooManyCasesException e)
        {
            Refusal = new Refusal(Obstacle.LocalStates, e.At);
            return null;
        }
    }

    private ComponentPlan? Pass(Term start, ForkAllowance forks)
    {
        _locations.Clear();
        _hasNewVarying = false;
        _hasNewTemplate = false;

        // Without an unknown that a state decides, there is one case.
        var first = _cases.Normalise(start, known: []).Select(Arrive).Cases().Single().Result;
        var rules = new List<Rule>();
        for (var from = 0; from < _locations.Count; from++)
        {
            var term = _templates[_locations.GetAt(from).Key].Term;
            Refusal = forks.Admit(term);
            if (Refusal is not null)
                return null;

            foreach (var (step, target) in _steps.Steps(term))
            {
                var destination =
                    step.Visibility == Visibility.Blocked
                        ? null
                        : _cases.Normalise(target(), step.KnownConditions).Select(Arrive);
                rules.Add(new Rule(step, new Move(_component, from, from, destination)));
                if (_locations.Count > MostLocations || _steps.Work > MostWork)
                    throw new TooManyCasesException(term.At);
            }
        }

        Template[] templates = [.. _locations.Keys.Select(shape => _templates[shape])];
        return new ComponentPlan(
            Array.ConvertAll(templates, template => template.Term),
            rules,
            Array.ConvertAll(templates, template => template.Kept),
            Array.ConvertAll(first.Values, Evaluation.Constants.Of)
        );
    }

    private bool Varies(int process, int slot, Expr argument)
    {
        var parameter = (process, slot);
        if (_varying.Contains(parameter))
            return true;
        if (
            argument.IsConstant
            && (_constants.TryAdd(parameter, argument.Datum) || _constants[parameter] == argument.Datum)
        )
            return false;

        _varying.Add(parameter);
        _hasNewVarying = true;
        return true;
    }

    private Arrival Arrive(Term term)
    {
        var (shape, holes) = Template.Split(term);
        if (!_templates.TryGetValue(shape, out var known))
            known = _templates[shape] = Template.Of(_component, shape, holes);

        var template = known.WithRoomFor(holes) ?? known.Including(holes).WithRoomFor(holes)!;
        var values = template.Match(holes)!;
        if (template.Kept.Sum(domain => domain.Bits) > Limits.ValueBits)
            throw new TooManyCasesException(term.At);

        _templates[shape] = template;
        _steps.Model.SharedPlaces?.Add(template.Term, term);
        _hasNewTemplate |= template != known;
        _locations.TryAdd(shape, _locations.Count);
        return new Arrival(_locations[shape], values);
    }
}
