using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A step of a term, and the term that it leads to. Ask for that only if the step is not blocked.</summary>
internal readonly record struct TermStep(Step Step, Func<Term> Target);

/// <summary>A step of one part of a parallel composition, with whatever its taker needs to know of it.</summary>
internal sealed record Offer<T>(int Part, Step Step, T Source);

/// <summary>The SOS with the valuation left open: it lists every step that a term has under some valuation.</summary>
internal sealed class StepBuilder(Model model)
{
    private const long WorkPerTerm = 4L * Limits.Expansion;
    private const int WorkPerHandshake = 4;

    // Handshakes files an offer under its arguments if they are constant, and else under OpenArguments.
    // Every offer is under AnyArguments too.
    private const string OpenArguments = "open";
    private const string AnyArguments = "any";

    private readonly Unfolder _unfolder = new(model);
    private readonly (int Partner, int Result)[][] _partners = model.Partners();
    private long _work;
    private long _mostWork = Limits.Expansion;

    /// <summary>A measure of the time and memory spent so far.</summary>
    public long Work => _work + _unfolder.Work;

    /// <summary>The normal form of an initial term. It shares its parts with the targets of later steps.</summary>
    public Term Start(Term closed)
    {
        // That is no part of the work by which an encoding is chosen.
        var before = _unfolder.Work;
        var start = _unfolder.Start(closed);
        _work -= _unfolder.Work - before;
        return start;
    }

    /// <summary>The steps of a term in normal form.</summary>
    public List<TermStep> Steps(Term term)
    {
        _mostWork = _work + WorkPerTerm;
        var steps = new List<TermStep>();
        Collect(term, Expr.True, steps);
        return steps;
    }

    /// <summary>The step as it is outside an <c>encap</c> or a <c>hide</c>, or null if nothing is left of it.</summary>
    public Step? Outside(Term scope, Step step)
    {
        var names = model.NameSets[scope.Symbol];
        var isNamed = step.Kind switch
        {
            TermKind.Action => names.HasAction(step.Symbol),
            TermKind.Assign => names.HasVariable(step.Symbol),
            _ => false,
        };
        if (!isNamed || step.Visibility != Visibility.Visible)
            return step;
        if (scope.Kind == TermKind.Hide)
            return step with { Visibility = Visibility.Hidden };
        return step.CanFault(model) ? step with { Visibility = Visibility.Blocked } : null;
    }

    /// <summary>
    /// The handshakes between offers of different parts, which are given in the order of their parts.
    /// </summary>
    public IEnumerable<(Step Step, Offer<T> Left, Offer<T> Right)> Handshakes<T>(IEnumerable<Offer<T>> offers)
    {
        // Filing the offers makes a ring of n components cost n and not n².
        var earlier = new Dictionary<(int Action, string Arguments), List<Offer<T>>>();
        IEnumerable<Offer<T>> Filed(int action, string arguments, int beforePart) =>
            (earlier.GetValueOrDefault((action, arguments)) ?? []).TakeWhile(offer => offer.Part != beforePart);

        foreach (var right in offers)
        {
            var step = right.Step;
            if (!step.CanCommunicate || _partners[step.Symbol].Length == 0)
                continue;

            var isConstant = step.Data.All(e => e.IsConstant);
            var arguments = isConstant ? string.Join(',', step.Data.Select(e => e.Value)) : OpenArguments;
            string[] mayBeEqual = isConstant ? [arguments, OpenArguments] : [AnyArguments];
            foreach (var (partner, result) in _partners[step.Symbol])
            {
                foreach (var left in mayBeEqual.SelectMany(file => Filed(partner, file, right.Part)))
                {
                    var handshake = Handshake(left.Step, step, result);
                    if (!handshake.Guard.IsNeverTrue)
                        yield return (handshake, left, right);
                }
            }

            foreach (var file in new[] { arguments, AnyArguments })
            {
                earlier.TryAdd((step.Symbol, file), []);
                earlier[(step.Symbol, file)].Add(right);
            }
        }
    }

    private Step Handshake(Step left, Step right, int result)
    {
        var equalities = left.Data.Zip(right.Data, (a, b) => Folding.Strict(Op.Equal, Sort.Bool, [a, b], a.At));
        var guard = Folding.Junction(Op.And, [left.Guard, right.Guard, .. equalities], left.Guard.At);
        WorkBudget.Check();
        _work += WorkPerHandshake + guard.Operands.Length;
        return new Step(guard, TermKind.Action, result, left.Data, Visibility.Visible);
    }

    /// <param name="guard">The conjunction of the guards above the term.</param>
    private void Collect(Term term, Expr guard, List<TermStep> steps)
    {
        Spend(guard, term.At);
        switch (term.Kind)
        {
            case TermKind.Action or TermKind.Tau or TermKind.Assign:
                var step = new Step(guard, term.Kind, term.Symbol, term.Data, Visibility.Visible);
                steps.Add(new TermStep(step, () => _unfolder.Normalise(term.Body)));
                break;
            case TermKind.Call:
                steps.Add(new TermStep(Step.FaultyCall(guard), () => term));
                break;
            case TermKind.Guard:
                CollectGuarded(term, Folding.And(guard, term.Data[0]), steps);
                break;
            case TermKind.Choice:
                foreach (var option in term.Parts)
                    Collect(option, guard, steps);
                break;
            case TermKind.Encap or TermKind.Hide:
                CollectScope(term, guard, steps);
                break;
            case TermKind.Parallel:
                CollectParallel(term, guard, steps);
                break;
        }
    }

    private void CollectGuarded(Term term, Expr guard, List<TermStep> steps)
    {
        var before = steps.Count;
        if (!guard.IsNeverTrue)
            Collect(term.Body, guard, steps);

        // Even with no step below it, a state evaluates the guard.
        if (guard.CanFault && steps.Count == before)
            steps.Add(new TermStep(Step.OnlyGuard(guard), () => term));
    }

    private void CollectScope(Term scope, Expr guard, List<TermStep> steps)
    {
        foreach (var (inside, target) in StepsOfPart(scope.Body))
        {
            if (Outside(scope, inside) is { } step)
                steps.Add(Guarded(guard, step, () => scope.With(0, target())));
        }
    }

    private void CollectParallel(Term term, Expr guard, List<TermStep> steps)
    {
        var offers = term
            .Parts.SelectMany((part, i) => StepsOfPart(part).Select(s => new Offer<Func<Term>>(i, s.Step, s.Target)))
            .ToList();
        foreach (var offer in offers)
            steps.Add(Guarded(guard, offer.Step, () => term.With(offer.Part, offer.Source())));

        foreach (var (step, left, right) in Handshakes(offers))
        {
            Spend(guard, term.At);
            steps.Add(Guarded(guard, step, () => term.With(left.Part, left.Source(), right.Part, right.Source())));
        }
    }

    private static TermStep Guarded(Expr guard, Step step, Func<Term> target) =>
        new(step with { Guard = Folding.And(guard, step.Guard) }, target);

    private List<TermStep> StepsOfPart(Term part)
    {
        var steps = new List<TermStep>();
        Collect(part, Expr.True, steps);
        _work += steps.Count;
        return steps;
    }

    // A long guard is copied into each step below it.
    private void Spend(Expr guard, Location at)
    {
        WorkBudget.Check();
        _work += 1 + (guard.Operands.Length / 4);
        if (_work > _mostWork)
            throw Substitution.TooLarge(at);
    }
}
