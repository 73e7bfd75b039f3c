using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Logic;

// The part for 'happens', 'inevitably' and 'assuming'. Both operators say that every admitted complete path that takes
// only steps in some set M comes to a goal. If all paths are admitted, that is
//
//     mu X. goal || <due>true && [M]X
//
// and with any assumptions
//
//     nu X. goal || <due>true && NoFairCycle && [M]X
internal sealed partial class EquationBuilder
{
    private readonly List<Fairness> _assumptions = [];
    private readonly Dictionary<(EquationId Goal, int Steps, Polarity, Admission), EquationId> _inevitabilities = [];

    // Of the formula that is being expanded.
    private Admission _admission;
    private bool _hasMetLiveness;

    private enum Form
    {
        Fixpoint,
        Cycles,

        /// <summary>As <see cref="Cycles"/>, but no loop counts against an <c>ltl</c>.</summary>
        WithoutLoops,
    }

    private PropertyRoot RootOf(Property property, Lazy<string?> justnessObstacle)
    {
        var (body, assumptions) = property.Formula is Formula.Assuming assuming
            ? (assuming.Body, assuming.Assumptions)
            : (property.Formula, []);
        body = LtlMerging.Merged(body);
        var isChanging = assumptions.Any(assumption => assumption.Kind == AssumptionKind.Changing);
        var fairness = Ground(assumptions, isChanging);
        var clauses = new Dictionary<EquationId, Clause>();

        EquationId Expanded(Fairness under, Form form)
        {
            _admission = new Admission(NumberOf(under), form, isChanging);
            _ltlsMet = 0;
            var expanded = Expand(body, Polarity.Positive);
            if (_clauses.Take() is { } clause)
                clauses[expanded] = clause;

            return expanded;
        }

        var justness = Array.Find(assumptions, assumption => assumption.Kind == AssumptionKind.Justness);
        if (justness is not null && justnessObstacle.Value is { } obstacle)
            throw new ModelException(justness.At, obstacle);

        _hasMetLiveness = false;
        _watchersOfProp.Clear();
        var root = Expanded(fairness, fairness.IsTrivial ? Form.Fixpoint : Form.Cycles);
        if (!_hasMetLiveness)
            return new PropertyRoot(property.Name, root) { Clauses = [.. clauses.Values] };

        var explained = fairness.IsTrivial ? Expanded(fairness, Form.Cycles) : root;
        var just = fairness with { Justness = [Blocking.None] };
        var hasAdvice = fairness.IsTrivial && justnessObstacle.Value is null;
        var liveness = new Liveness(NumberOf(fairness), explained, hasAdvice ? Expanded(just, Form.Cycles) : null)
        {
            WithoutLoops = _watchersOfProp.Count > 0 ? Expanded(fairness, Form.WithoutLoops) : null,
        };
        return new PropertyRoot(property.Name, root, liveness) { Clauses = [.. clauses.Values] };
    }

    private int NumberOf(Fairness fairness)
    {
        if (!_assumptions.Contains(fairness))
            _assumptions.Add(fairness);

        return _assumptions.IndexOf(fairness);
    }

    private Fairness Ground(Assumption[] assumptions, bool isChanging)
    {
        var instances = new List<(Assumption Assumption, LabelPattern? Labels)>();
        foreach (var assumption in assumptions)
            AddInstances(assumption, slot: 0, instances);

        var byKind = instances.ToLookup(each => each.Assumption.Kind);
        int[] SetsOf(AssumptionKind kind) => [.. byKind[kind].Select(each => Number(each.Labels!)).Distinct()];

        LabelPattern[] optional = [.. byKind[AssumptionKind.Optional].Select(each => each.Labels!)];
        if (isChanging)
            optional = [.. optional, LabelPattern.Idle];

        var due =
            optional.Length == 0 ? LabelPattern.Everything : new LabelPattern(PatternKind.Any, optional).Complement;
        Blocking[] justness = [.. byKind[AssumptionKind.Justness].Select(each => each.Assumption.Blocking).Distinct()];
        return new Fairness(Number(due), SetsOf(AssumptionKind.Weak), SetsOf(AssumptionKind.Strong), justness);
    }

    // For each value of the binders from this slot on.
    private void AddInstances(Assumption assumption, int slot, List<(Assumption, LabelPattern?)> instances)
    {
        _at = assumption.At;
        if (slot < assumption.Binders.Length)
        {
            var extent = _values.Apply(assumption.Binders[slot].Extent);
            foreach (var _ in _values.Over(slot, extent, _at, () => 0))
                AddInstances(assumption, slot + 1, instances);

            return;
        }

        if (instances.Count == Limits.Assumptions)
        {
            var limit = Spelling.Count(Limits.Assumptions, "assumption");
            throw new ModelException(_at, $"the prop has more than the limit of {limit}");
        }

        instances.Add((assumption, assumption.Labels is { } labels ? Ground(labels) : null));
    }

    private EquationId Happens(Formula.Happens happens, Polarity polarity)
    {
        var never = polarity == Polarity.Positive ? EquationId.False : EquationId.True;
        return Inevitability(never, Taken(Ground(happens.Labels).Complement), polarity);
    }

    private EquationId Inevitably(Formula.Inevitably inevitably, Polarity polarity) =>
        Inevitability(Expand(inevitably.Goal, polarity), Taken(LabelPattern.Everything), polarity);

    // The number of the set of those of some steps that a path may take.
    private int Taken(LabelPattern steps) =>
        Number(
            _admission.IsChanging ? new LabelPattern(PatternKind.All, [steps, LabelPattern.Idle.Complement]) : steps
        );

    /// <param name="goal">Expanded under the polarity already.</param>
    private EquationId Inevitability(EquationId goal, int steps, Polarity polarity)
    {
        _hasMetLiveness = true;
        var key = (goal, steps, polarity, _admission);
        if (_inevitabilities.TryGetValue(key, out var known))
            return known;

        // Of two ends, evidence takes the one with the lower number. A state where nothing is due is the simpler.
        var (diamond, box, always) =
            polarity == Polarity.Positive
                ? (EquationKind.Diamond, EquationKind.Box, EquationId.True)
                : (EquationKind.Box, EquationKind.Diamond, EquationId.False);
        var goesOn = Share(new Equation(diamond, [always]) { LabelSet = _assumptions[_admission.Fairness].Due });
        var hasCycles = _admission.Form != Form.Fixpoint;
        EquationId[] here = hasCycles ? [goesOn, Cycles(goal, steps, _admission.Fairness, polarity)] : [goesOn];

        EquationId Body(EquationId self)
        {
            var next = Share(new Equation(box, [self]) { LabelSet = steps });
            return Junction(
                Connective.Or.Under(polarity),
                [goal, Junction(Connective.And.Under(polarity), [.. here, next])]
            );
        }

        var kind = hasCycles ? FixpointKind.Greatest : FixpointKind.Least;
        return _inevitabilities[key] = Written(Fixpoint(kind.Under(polarity), Body));
    }

    private EquationId Cycles(EquationId goal, int steps, int fairness, Polarity polarity)
    {
        var marked = Add(new Equation(EquationKind.Marked, []));
        var step = Add(new Equation(EquationKind.Diamond, []) { LabelSet = steps });
        var start = Add(new Equation(EquationKind.Or, [marked, step]));
        _equations[step.Value] = _equations[step.Value] with { Operands = [start] };

        var kind = polarity == Polarity.Positive ? EquationKind.NoFairCycle : EquationKind.FairCycle;
        return Add(
            new Equation(kind, [goal])
            {
                LabelSet = steps,
                Fairness = fairness,
                LoopEquations = new LoopEquations(start, marked, step),
            }
        );
    }

    /// <summary>Under which assumptions the operators are expanded, and into which form.</summary>
    private readonly record struct Admission(int Fairness, Form Form, bool IsChanging);
}
