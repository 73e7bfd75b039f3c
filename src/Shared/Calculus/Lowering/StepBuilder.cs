using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Lowering;

/// <summary>The SOS with the valuation left open: it lists every step that a term has under some valuation.</summary>
internal sealed class StepBuilder(Model model)
{
    private readonly Unfolder _unfolder = new(model);
    private readonly ILookup<int, (int Partner, int Result)> _partners = model.Communications.ToLookup(
        c => c.Key.Item1,
        c => (c.Key.Item2, c.Value)
    );

    private long _work;
    private long _allowance = Limits.Expansion;

    /// <summary>A measure of the time and memory spent so far.</summary>
    public long Work => _work + _unfolder.Work;

    /// <summary>The steps of a term in normal form. Ask only for the targets of those that are not blocked.</summary>
    public List<(Step Step, Func<Term> Target)> Steps(Term term)
    {
        _allowance = _work + (4L * Limits.Expansion);
        var steps = new List<(Step, Func<Term>)>();
        Collect(term, Expr.True, steps);
        return steps;
    }

    /// <summary>The step as it is outside an <c>encap</c> or a <c>hide</c>, or null if nothing is left of it.</summary>
    public Step? Under(Term scope, Step step)
    {
        var names = model.NameSets[scope.Symbol];
        var named =
            step.Kind == TermKind.Action
                ? names.HasAction(step.Symbol)
                : step.Kind == TermKind.Assign && names.HasVariable(step.Symbol);
        if (!named || step.Visibility != Visibility.Visible)
            return step;
        if (scope.Kind == TermKind.Hide)
            return step with { Visibility = Visibility.Hidden };
        return step.Guard.CanFault || step.DataCanFault(model) ? step with { Visibility = Visibility.Blocked } : null;
    }

    /// <summary>The handshakes between steps of different parts, which are given in the order of their parts.</summary>
    public IEnumerable<(Step Step, T Left, T Right)> Handshakes<T>(
        IEnumerable<T> offers,
        Func<T, int> partOf,
        Func<T, Step> stepOf
    )
    {
        // Steps are filed by action and by constant arguments, so that a ring of n components costs n and not n².
        const string Any = "any",
            Open = "open";
        var earlier = new Dictionary<(int Action, string Arguments), List<T>>();
        foreach (var right in offers)
        {
            var step = stepOf(right);
            if (!step.CanCommunicate || !_partners.Contains(step.Symbol))
                continue;
            var key = step.Data.All(e => e.IsConstant) ? string.Join(',', step.Data.Select(e => e.Value)) : Open;
            foreach (var (partner, result) in _partners[step.Symbol])
            {
                string[] files = key == Open ? [Any] : [key, Open];
                foreach (
                    var left in files.SelectMany(f =>
                        (earlier.GetValueOrDefault((partner, f)) ?? []).TakeWhile(l => partOf(l) != partOf(right))
                    )
                )
                {
                    var other = stepOf(left);
                    var equal = other.Data.Select(
                        (e, i) => Folding.Strict(Op.Equal, Sort.Bool, [e, step.Data[i]], e.At)
                    );
                    var guard = Folding.Junction(Op.And, [other.Guard, step.Guard, .. equal], other.Guard.At);
                    _work += 4 + guard.Operands.Length;
                    if (guard.High != 0)
                        yield return (
                            new Step(guard, TermKind.Action, result, other.Data, Visibility.Visible),
                            left,
                            right
                        );
                }
            }
            foreach (var file in new[] { key, Any })
            {
                if (!earlier.TryAdd((step.Symbol, file), [right]))
                    earlier[(step.Symbol, file)].Add(right);
            }
        }
    }

    private void Collect(Term term, Expr guard, List<(Step, Func<Term>)> steps)
    {
        Spend(guard, term.At);
        void Add(Step step, Func<Term> target) =>
            steps.Add((step with { Guard = Folding.And(guard, step.Guard) }, target));
        switch (term.Kind)
        {
            case TermKind.Action or TermKind.Tau or TermKind.Assign:
                steps.Add(
                    (new Step(guard, term.Kind, term.Symbol, term.Data, Visibility.Visible), () =>
                        _unfolder.Normalise(term.Body)
                    )
                );
                break;
            case TermKind.Call:
                steps.Add((new Step(guard, TermKind.Call, 0, [], Visibility.Blocked), () => term));
                break;
            case TermKind.Guard:
                var (before, inner) = (steps.Count, Folding.And(guard, term.Data[0]));
                if (inner.High != 0)
                    Collect(term.Body, inner, steps);
                // Folding may have dropped this guard from every step below, but a state still evaluates it.
                if (inner.CanFault && steps.Count == before)
                    steps.Add((new Step(inner, TermKind.Delta, 0, [], Visibility.Blocked), () => term));
                break;
            case TermKind.Choice:
                foreach (var option in term.Parts)
                    Collect(option, guard, steps);
                break;
            case TermKind.Encap or TermKind.Hide:
                foreach (var (step, target) in Unguarded(term.Body))
                {
                    if (Under(term, step) is { } outside)
                        Add(outside, () => term.With(0, target()));
                }
                break;
            case TermKind.Parallel:
                var offers = term
                    .Parts.SelectMany((part, i) => Unguarded(part).Select(s => (Part: i, s.Step, s.Target)))
                    .ToList();
                foreach (var offer in offers)
                    Add(offer.Step, () => term.With(offer.Part, offer.Target()));
                foreach (var (step, left, right) in Handshakes(offers, o => o.Part, o => o.Step))
                {
                    Spend(guard, term.At);
                    Add(step, () => term.With(left.Part, left.Target(), right.Part, right.Target()));
                }
                break;
        }
    }

    private List<(Step Step, Func<Term> Target)> Unguarded(Term term)
    {
        var steps = new List<(Step, Func<Term>)>();
        Collect(term, Expr.True, steps);
        _work += steps.Count;
        return steps;
    }

    private void Spend(Expr guard, Location at)
    {
        _work += 1 + (guard.Operands.Length / 4);
        if (_work > _allowance)
            throw Substitution.TooLarge(at);
    }
}
