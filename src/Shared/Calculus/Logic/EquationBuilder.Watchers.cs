using GlobalVars.Calculus.Temporal;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

// The part for 'ltl' and 'refines'. Each gets a watcher, which follows the model's runs and accepts those that break
// it. On the product of the two, the prop is
//
//     nu X. !Violated && NoFairCycle && [Watched]X
//
// where the cycles are those of recurrent states, and are asked for only if the watcher has such states.
internal sealed partial class EquationBuilder
{
    private readonly Dictionary<TagTest, EquationId> _tagAtoms = [];
    private readonly Dictionary<(int Watcher, Polarity, int? Fairness), EquationId> _watchings = [];

    // A prop is expanded in several forms, each of which meets the same ltls in the same order.
    private readonly List<int> _watchersOfProp = [];
    private readonly Dictionary<int, Clause> _bodyOfWatcher = [];
    private int _ltlsMet;

    /// <summary>By the number of the watcher.</summary>
    public List<Question> Questions { get; } = [];

    /// <summary>The one prop of a job whose only watcher compares labels.</summary>
    /// <param name="refusesDivergence">Whether an endless run of <c>tau</c> steps breaks it too.</param>
    public static EquationSystem ForPreorder(string name, bool refusesDivergence)
    {
        var builder = new EquationBuilder();
        var silent = new LabelPattern(PatternKind.Spelled, [], "tau");
        EquationId AfterTau(EquationId self) =>
            builder.Share(new Equation(EquationKind.Box, [self]) { LabelSet = builder.Number(silent) });

        EquationId Converges() => builder.Written(builder.Fixpoint(FixpointKind.Least, AfterTau));
        var root = builder.Unviolated(watcher: 0, Polarity.Positive, () => refusesDivergence ? [Converges()] : []);
        return builder.Finish([new PropertyRoot(name, root)]);
    }

    private EquationId Refines(Formula.Refines refines)
    {
        Observed[] ground = [.. refines.Observed.Select(each => each with { Value = _values.Apply(each.Value) })];
        Questions.Add(new Question.Refinement(refines with { Observed = ground }));
        return Unviolated(Questions.Count - 1, Polarity.Positive, () => []);
    }

    private EquationId Ltl(Formula.Ltl ltl, Polarity polarity)
    {
        if (_ltlsMet == _watchersOfProp.Count)
        {
            var builder = new AutomatonBuilder(ltl.At);
            var breaking = builder.Accepting(Ground(ltl.Body, Polarity.Negative, builder));
            _bodyOfWatcher[Questions.Count] = _clauses.Take()!;
            _watchersOfProp.Add(Questions.Count);
            Questions.Add(new Question.Paths(breaking, _assumptions[_admission.Fairness].Due, _admission.IsChanging));
        }

        var watcher = _watchersOfProp[_ltlsMet++];
        _clauses.Add(_bodyOfWatcher[watcher]);
        var automaton = ((Question.Paths)Questions[watcher]).Automaton;
        _hasMetLiveness |= automaton.AcceptsLoops;

        var countsLoops =
            automaton.AcceptsLoops && (_admission.Form, polarity) != (Form.WithoutLoops, Polarity.Positive);
        var key = (watcher, polarity, countsLoops ? _admission.Fairness : (int?)null);
        if (!_watchings.TryGetValue(key, out var known))
            known = _watchings[key] = Unviolated(watcher, polarity, () =>
                countsLoops ? [NoLoop(watcher, automaton.Marks, polarity)] : []
            );

        return known;
    }

    private EquationId NoLoop(int watcher, int marks, Polarity polarity)
    {
        var fairness = _assumptions[_admission.Fairness] with
        {
            Recurring = [.. Enumerable.Range(0, marks).Select(mark => Number(LabelPattern.Marked(mark)))],
        };
        var isElsewhere = TagAtom(TagKind.Recurrent, watcher, polarity.Flipped());
        return Cycles(isElsewhere, Number(LabelPattern.Watched), NumberOf(fairness), polarity);
    }

    /// <param name="further">Expands what else each state must satisfy.</param>
    private EquationId Unviolated(int watcher, Polarity polarity, Func<EquationId[]> further)
    {
        EquationId Body(EquationId self)
        {
            var modality = polarity == Polarity.Positive ? EquationKind.Box : EquationKind.Diamond;
            var isIntact = TagAtom(TagKind.Violated, watcher, polarity.Flipped());
            var next = Share(new Equation(modality, [self]) { LabelSet = Number(LabelPattern.Watched) });
            return Junction(Connective.And.Under(polarity), [isIntact, .. further(), next]);
        }

        // That no path breaks a formula has no path to show.
        var fixpoint = Fixpoint(FixpointKind.Greatest.Under(polarity), Body);
        return polarity == Polarity.Positive ? Written(fixpoint) : fixpoint;
    }

    private EquationId TagAtom(TagKind kind, int watcher, Polarity polarity)
    {
        var test = new TagTest(kind, watcher, polarity);
        if (!_tagAtoms.TryGetValue(test, out var known))
            known = _tagAtoms[test] = Add(new Equation(EquationKind.Atom, []) { Tag = test });

        return known;
    }

    // The automaton is for the negation, so the prop needs the opposite of each part.
    private PathFormula Ground(Formula f, Polarity polarity, AutomatonBuilder builder)
    {
        _clauses.Begin();
        var ground = GroundByForm(f, polarity, builder);
        _clauses.End(f, polarity.Flipped(), clause => WithLeaves(clause, f));
        return ground;
    }

    private PathFormula GroundByForm(Formula f, Polarity polarity, AutomatonBuilder builder)
    {
        _at = f.At;
        _values.Spend(1, _at);
        var formulas = builder.Formulas;
        switch (f)
        {
            case Formula.Not not:
                return Ground(not.Operand, polarity.Flipped(), builder);
            case Formula.Junction junction:
                var operands = junction.Operands.Select(operand => Ground(operand, polarity, builder));
                return ShortCircuit(junction.Connective.Under(polarity), operands, formulas);
            case Formula.Quantified q:
                var instances = Instances(q, () => Ground(q.Body, polarity, builder));
                return ShortCircuit(q.Connective.Under(polarity), instances, formulas);
            case Formula.Temporal temporal:
                PathFormula[] parts = [.. temporal.Operands.Select(operand => Ground(operand, polarity, builder))];
                return Temporal(temporal.Kind, polarity, parts, formulas);
            default:
                var guard = GuardOf(f, builder);
                return formulas.Now(polarity == Polarity.Positive ? guard : builder.Guards.Not(guard));
        }
    }

    private static PathFormula ShortCircuit(
        Connective connective,
        IEnumerable<PathFormula> operands,
        PathFormulaTable formulas
    )
    {
        var read = new List<PathFormula>();
        foreach (var operand in operands)
        {
            if (connective == Connective.And ? operand.IsFalse : operand.IsTrue)
                return operand;

            read.Add(operand);
        }

        return connective == Connective.And ? formulas.And(read) : formulas.Or(read);
    }

    /// <param name="operands">Under the polarity already.</param>
    private static PathFormula Temporal(
        TemporalKind kind,
        Polarity polarity,
        PathFormula[] operands,
        PathFormulaTable formulas
    )
    {
        var (first, last) = (operands[0], operands[^1]);
        return (kind, polarity) switch
        {
            (TemporalKind.Next, _) => formulas.Next(first),
            (TemporalKind.Until, Polarity.Positive) => formulas.Until(first, last),
            (TemporalKind.Until, _) => formulas.Release(first, last),
            (TemporalKind.Unless, Polarity.Positive) => formulas.Release(last, formulas.Or(operands)),
            (TemporalKind.Unless, _) => formulas.Until(last, formulas.And(operands)),
            (TemporalKind.Always, Polarity.Positive) or (TemporalKind.Eventually, Polarity.Negative) =>
                formulas.Release(formulas.False, first),
            _ => formulas.Until(formulas.True, first),
        };
    }

    private Guard GuardOf(Formula atom, AutomatonBuilder builder) =>
        atom switch
        {
            Formula.Step step => builder.GuardFor(new Letter(LetterKind.Step, Number(Ground(step.Labels)))),
            Formula.Enabled enabled => builder.GuardFor(new Letter(LetterKind.Enabled, Number(Ground(enabled.Labels)))),
            _ => GuardOf(_values.Apply(((Formula.Check)atom).Condition), builder),
        };

    private Guard GuardOf(Expr condition, AutomatonBuilder builder)
    {
        if (condition.IsConstant)
            return condition.IsTrue ? Guard.True : Guard.False;

        if (condition.Op == Op.Not)
            return builder.Guards.Not(GuardOf(condition.Operands[0], builder));

        var kind = condition.ReadsNextState ? LetterKind.Change : LetterKind.State;
        return builder.GuardFor(new Letter(kind, Number(condition)));
    }
}
