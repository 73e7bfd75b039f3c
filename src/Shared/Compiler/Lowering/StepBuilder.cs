using System.Collections.Immutable;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A step of a term, and the term that it leads to. Ask for that only if the step is not blocked.</summary>
/// <param name="Target">
/// In normal form, unless it has unknowns or the builder has a <see cref="CaseUnfolder"/> given.
/// </param>
internal readonly record struct TermStep(Step Step, Func<Term> Target);

/// <summary>The SOS with the valuation left open: it lists every step that a term has under some valuation.</summary>
internal sealed class StepBuilder
{
    private const long WorkPerTerm = 4L * Limits.Expansion;

    // For the calls below one term's lets, which may recurse without an end that can be seen from here.
    private const long MostCaseWork = 2_000_000;
    private const int MostWaitingCalls = 1_000;

    private readonly Model _model;
    private readonly Unfolder _unfolder;
    private readonly CaseUnfolder _cases;
    private readonly bool _unfoldsTargets;
    private readonly Func<Domain, Location, Expr> _newName;
    private long _work;
    private long _mostWork = Limits.Expansion;
    private long _mostCaseWork;

    public StepBuilder(Model model)
    {
        var names = 0;
        _model = model;
        _unfolder = new Unfolder(model);
        _cases = new CaseUnfolder(model);
        _unfoldsTargets = true;
        _newName = (domain, at) => Unknowns.Chosen(names++, domain, at);
        Handshakes = new HandshakeBuilder(model, _newName);
    }

    /// <summary>
    /// A builder that leaves it to the caller to unfold targets. Its steps can meet those of the other.
    /// </summary>
    public StepBuilder(StepBuilder other, CaseUnfolder cases)
    {
        _model = other._model;
        _unfolder = new Unfolder(_model);
        _cases = cases;
        _newName = other._newName;
        Handshakes = new HandshakeBuilder(_model, _newName);
    }

    public Model Model => _model;

    public HandshakeBuilder Handshakes { get; }

    /// <summary>A measure of the time and memory spent so far.</summary>
    public long Work => _work + _unfolder.Work + _cases.Work + Handshakes.Work;

    /// <summary>The normal form of an initial term. It shares its parts with the targets of later steps.</summary>
    public Term Start(Term closed)
    {
        // That is no part of the work by which an encoding is chosen.
        var before = _unfolder.Work;
        var start = _unfolder.Start(closed);
        _work -= _unfolder.Work - before;
        return start;
    }

    public Term Normalise(Term ground) => _unfolder.Normalise(ground);

    /// <inheritdoc cref="Unfolder.CallFor"/>
    public Term? CallFor(Term body) => _unfolder.CallFor(body);

    /// <summary>The steps of a term in normal form.</summary>
    /// <exception cref="TooManyCasesException">They depend on its locals in too many ways.</exception>
    public List<TermStep> Steps(Term term)
    {
        _mostWork = _work + Handshakes.Work + WorkPerTerm;
        _mostCaseWork = _cases.Work + MostCaseWork;
        var steps = new List<TermStep>();
        Collect(term, Above.Nothing, steps);
        return steps;
    }

    /// <summary>The step as it is outside an <c>encap</c> or a <c>hide</c>, or null if nothing is left of it.</summary>
    public Step? Outside(Term scope, Step step)
    {
        var names = _model.NameSets[scope.Symbol];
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

        return step.CanFault(_model) ? step with { Visibility = Visibility.Blocked } : null;
    }

    /// <summary>A step that takes part in no further handshake, with as few loops as it can have.</summary>
    /// <exception cref="ModelException">A state would have to try too many instances of it.</exception>
    public Step Solved(Step step)
    {
        var solved = PickSolver.Solve(step, _model, _newName);
        if (solved.HasPicks && PickSolver.Instances(solved) > Limits.Expansion)
            throw Narrowing.TooWide(solved.Premises.First(premise => premise.IsOverType).Name!.At);

        return solved;
    }

    private void Collect(Term term, Above above, List<TermStep> steps)
    {
        Spend(above, term.At);
        switch (term.Kind)
        {
            case TermKind.Delta:
                break;
            case TermKind.Action or TermKind.Tau or TermKind.Assign:
                var block = term.Statements is { } statements ? above.Fill(statements) : null;
                var step = new Step(above.Guard, term.Kind, term.Symbol, above.Fill(term.Data), Visibility.Visible)
                {
                    Block = block,
                    Prefixes = [term],
                };
                steps.Add(new TermStep(above.WithPremises(step), () => Continuation(term.Body, above)));
                break;
            case TermKind.Guard:
                var guard = Folding.And(above.Guard, above.Fill(term.Data)[0]);
                CollectEvaluating(guard, term, above with { Guard = guard }, steps);
                break;
            case TermKind.Choice:
                foreach (var option in term.Parts)
                    Collect(option, above, steps);
                break;
            case TermKind.Pick when term.Extent.Source is not null:
                var source = above.Fill(term.Data)[0];
                var member = Premise.Pick(_newName(source.Domain, term.At), source);
                CollectEvaluating(source, term, above.Binding(term.Symbol, member), steps);
                break;
            case TermKind.Pick:
                Collect(
                    term.Body,
                    above.Binding(term.Symbol, Premise.Pick(_newName(term.Extent.Hull, term.At))),
                    steps
                );
                break;
            case TermKind.Let:
                var value = above.Fill(term.Data)[0];
                CollectEvaluating(
                    value,
                    term,
                    above.Binding(term.Symbol, Premise.Let(_newName(value.Domain, term.At), value)),
                    steps
                );
                break;
            case var _ when !above.Locals.IsEmpty:
                CollectCases(above.Fill(term), above, steps);
                break;
            case TermKind.Encap or TermKind.Hide:
                CollectScope(term, above, steps);
                break;
            case TermKind.Parallel:
                CollectParallel(term, above, steps);
                break;
            default:
                steps.Add(new TermStep(above.WithPremises(Step.FaultyCall(above.Guard)), () => term));
                break;
        }
    }

    private Term Continuation(Term next, Above above)
    {
        var filled = above.Fill(next);
        if (!_unfoldsTargets || filled.HasUnknowns)
            return filled;

        return above.Locals.IsEmpty ? _unfolder.Normalise(filled) : _unfolder.Start(filled);
    }

    // Even with no step below it, a state evaluates a guard, a let or a source.
    private void CollectEvaluating(Expr evaluated, Term term, Above above, List<TermStep> steps)
    {
        var before = steps.Count;
        if (!above.Guard.IsNeverTrue)
            Collect(term.Body, above, steps);

        if (evaluated.CanFault && steps.Count == before)
            steps.Add(new TermStep(above.WithPremises(Step.OnlyGuard(above.Guard)), () => term));
    }

    // What the SOS does once it has the locals' values, for all values at once.
    private void CollectCases(Term term, Above above, List<TermStep> steps)
    {
        if (above.Calls == MostWaitingCalls || _cases.Work > _mostCaseWork)
            throw new TooManyCasesException(term.At);

        var known = above.WithPremises(Step.OnlyGuard(above.Guard)).KnownConditions;
        foreach (var (conditions, normal) in _cases.Normalise(term, known).Cases())
        {
            var guard = conditions.Aggregate(above.Guard, Folding.And);
            Collect(normal, new Above(above.Premises, guard, Above.Nothing.Locals, above.Calls + 1), steps);
        }
    }

    private void CollectScope(Term scope, Above above, List<TermStep> steps)
    {
        foreach (var (inside, target) in StepsOfPart(scope.Body, above))
        {
            if (Outside(scope, inside) is { } step)
                steps.Add(above.Over(step, () => scope.With(0, target())));
        }
    }

    private void CollectParallel(Term term, Above above, List<TermStep> steps)
    {
        var offers = term
            .Parts.SelectMany(
                (part, i) => StepsOfPart(part, above).Select(s => new Offer<Func<Term>>(i, s.Step, s.Target))
            )
            .ToList();
        foreach (var offer in offers)
            steps.Add(above.Over(offer.Step, () => term.With(offer.Part, offer.Source())));

        foreach (var (step, left, right) in Handshakes.Between(offers))
        {
            Spend(above, term.At);
            steps.Add(above.Over(step, () => term.With(left.Part, left.Source(), right.Part, right.Source())));
        }
    }

    private List<TermStep> StepsOfPart(Term part, Above above)
    {
        var steps = new List<TermStep>();
        Collect(part, Above.Nothing with { Calls = above.Calls }, steps);
        _work += steps.Count;
        return steps;
    }

    // A long guard is copied into each step below it.
    private void Spend(Above above, Location at)
    {
        WorkBudget.Check();
        _work += 1 + ((above.Guard.Operands.Length + above.Premises.Count) / 4);
        if (_work + Handshakes.Work > _mostWork)
            throw above.Calls > 0 ? new TooManyCasesException(at) : Substitution.TooLarge(at);
    }

    /// <summary>What stands above a term.</summary>
    /// <param name="Guard">The conjunction of the guards below the last premise.</param>
    /// <param name="Locals">The unknown that each slot stands for.</param>
    /// <param name="Calls">How many calls above it had to wait for a local.</param>
    private readonly record struct Above(
        ImmutableList<Premise> Premises,
        Expr Guard,
        ImmutableDictionary<int, Expr> Locals,
        int Calls
    )
    {
        public static readonly Above Nothing = new([], Expr.True, ImmutableDictionary<int, Expr>.Empty, Calls: 0);

        public Above Binding(int slot, Premise binder) =>
            new(
                Premises.AddRange(Premise.Tests(Guard)).Add(binder),
                Expr.True,
                Locals.SetItem(slot, binder.Name!),
                Calls
            );

        public Step WithPremises(Step step) => Premises.IsEmpty ? step : step with { Premises = [.. Premises] };

        public TermStep Over(Step step, Func<Term> target) => new(step.Below(Premises, Guard), target);

        public Term Fill(Term term) => Locals.IsEmpty ? term : term.Replace(Filler);

        public Expr[] Fill(Expr[] data)
        {
            var self = this;
            return Locals.IsEmpty ? data : Array.ConvertAll(data, e => e.Replace(self.Filler));
        }

        private Expr? Filler(Expr e) =>
            !e.IsOpen ? e
            : e.Op == Op.Local ? Locals.GetValueOrDefault(e.Slot, e)
            : null;
    }
}
