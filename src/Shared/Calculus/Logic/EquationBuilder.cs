using System.Text;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Logic;

/// <summary>
/// Expands formulas into equations: negations go to the atoms, and quantifiers and regular paths are written out.
/// Equal parts become one equation.
/// </summary>
internal sealed partial class EquationBuilder
{
    // These two are EquationId.True and EquationId.False.
    private readonly List<Equation> _equations = [new(EquationKind.And, []), new(EquationKind.Or, [])];
    private readonly Dictionary<string, EquationId> _shared = [];
    private readonly Dictionary<Expr, int> _atomNumbers = [];
    private readonly Dictionary<string, int> _labelSetNumbers = [];
    private readonly List<LabelPattern> _labelSets = [];
    private readonly Dictionary<int, EquationId> _fixpointOfSlot = [];
    private readonly FormulaSubstitution _values = new();
    private readonly ClauseRecorder _clauses = new();

    // Where a limit is reported.
    private Location _at;

    /// <summary>What each <c>set</c> does, by the number of its label set.</summary>
    public Dictionary<int, CellUpdate[]> Updates { get; } = [];

    /// <summary>By each label set without operands in the text: what it has stood for.</summary>
    public Dictionary<Location, List<LabelPattern>> LabelUses { get; } = [];

    /// <param name="justnessObstacle">Why the input cannot be checked under justness, or null if it can.</param>
    public EquationSystem Build(IEnumerable<Property> properties, Func<string?> justnessObstacle)
    {
        var obstacle = new Lazy<string?>(justnessObstacle);
        PropertyRoot[] roots = [.. properties.Select(property => RootOf(property, obstacle))];
        return Finish(roots);
    }

    private EquationSystem Finish(PropertyRoot[] roots)
    {
        if (Questions.Count > 0)
            TagAtom(TagKind.Unwatched, watcher: 0, Polarity.Positive);

        Anchors.AddTo(_equations);
        Expr[] atoms = [.. _atomNumbers.OrderBy(atom => atom.Value).Select(atom => atom.Key)];
        return new EquationSystem([.. _equations], atoms, [.. _labelSets], [.. _assumptions], roots);
    }

    private static EquationId Neutral(Connective connective) =>
        connective == Connective.And ? EquationId.True : EquationId.False;

    private static EquationId Decisive(Connective connective) =>
        connective == Connective.And ? EquationId.False : EquationId.True;

    // Reads operands only up to a constant that decides it, so 'i < N => [a(i + 1)]f' never grounds a(N + 1).
    private EquationId ShortCircuit(Connective connective, IEnumerable<EquationId> operands)
    {
        var read = new List<EquationId>();
        foreach (var operand in operands)
        {
            if (operand == Decisive(connective))
                return operand;
            read.Add(operand);
        }
        return Junction(connective, read);
    }

    private EquationId Junction(Connective connective, IEnumerable<EquationId> operands)
    {
        var kind = connective == Connective.And ? EquationKind.And : EquationKind.Or;
        return operands.Where(operand => operand != Neutral(connective)).Distinct().ToArray() switch
        {
            [] => Neutral(connective),
            [var only] => only,
            var several => Share(new Equation(kind, several)),
        };
    }

    private EquationId Expand(Formula f, Polarity polarity)
    {
        _clauses.Begin();
        var equation = ExpandByForm(f, polarity);
        _clauses.End(f, polarity, clause => WithLeaves(clause, f) with { Equation = equation });
        return equation;
    }

    // Only a ground condition can be stored with a function that reads the next state.
    private Clause WithLeaves(Clause clause, Formula f) =>
        f switch
        {
            Formula.Check(var e) when e.Descendants().Any(part => part.Function?.Body.ReadsNextState == true) =>
                clause with
                {
                    Condition = _values.Apply(e),
                },
            Formula.Check(var e) => clause with { Condition = e },
            Formula.Happens(var labels, _) => clause with { LabelSet = Number(Ground(labels)) },
            Formula.Step(var labels, _) => clause with { LabelSet = Number(Ground(labels)) },
            Formula.Enabled(var labels, _) => clause with { LabelSet = Number(Ground(labels)) },
            _ => clause,
        };

    // What the body makes of each value that matters.
    private IEnumerable<T> Instances<T>(Formula.Quantified q, Func<T> expandBody)
    {
        var extent = _values.Apply(q.Extent);
        foreach (var value in _values.Over(q.Slot, extent, q.At, () => _values[q.Slot]))
        {
            if (q.Only?.Contains(value) != false)
                yield return _clauses.Of(new Instance(q.Name, q.Slot, Expr.Constant(extent.Sort, value)), expandBody);
        }
    }

    private EquationId ExpandByForm(Formula f, Polarity polarity)
    {
        _at = f.At;
        _values.Spend(1, _at);
        switch (f)
        {
            case Formula.Check check:
                return Atom(check, polarity);
            case Formula.Not not:
                return Expand(not.Operand, polarity.Flipped());
            case Formula.Junction junction:
                var operands = junction.Operands.Select(operand => Expand(operand, polarity));
                return ShortCircuit(junction.Connective.Under(polarity), operands);
            case Formula.Quantified q:
                return ShortCircuit(q.Connective.Under(polarity), Instances(q, () => Expand(q.Body, polarity)));
            case Formula.Modal modal:
                return Path(modal.Path, modal.Modality.Under(polarity), Expand(modal.Body, polarity));
            case Formula.Set set:
                return Set(set, polarity);
            case Formula.Fixpoint fixpoint:
                return Fixpoint(fixpoint, polarity);
            case Formula.Recursion recursion:
                return _fixpointOfSlot[recursion.Slot];
            case Formula.Happens happens:
                return Happens(happens, polarity);
            case Formula.Ltl ltl:
                return Ltl(ltl, polarity);
            case Formula.Refines refines:
                return Refines(refines);

            default:
                return Inevitably((Formula.Inevitably)f, polarity);
        }
    }

    private EquationId Atom(Formula.Check check, Polarity polarity)
    {
        var condition = _values.Apply(check.Condition);
        if (polarity == Polarity.Negative)
            condition = Folding.Not(condition);
        if (condition.IsConstant)
            return condition.IsTrue ? EquationId.True : EquationId.False;

        return Share(new Equation(EquationKind.Atom, []) { Atom = Number(condition) });
    }

    private int Number(Expr condition)
    {
        _atomNumbers.TryAdd(condition, _atomNumbers.Count);
        return _atomNumbers[condition];
    }

    private EquationId Path(RegularPath path, Modality modality, EquationId then)
    {
        _values.Spend(1, _at);
        var (stepKind, connective, fixpoint) =
            modality == Modality.Box
                ? (EquationKind.Box, Connective.And, FixpointKind.Greatest)
                : (EquationKind.Diamond, Connective.Or, FixpointKind.Least);

        // A constant operand does not decide these junctions at once: evidence needs the steps beside it.
        switch (path)
        {
            case RegularPath.Step step:
                return Share(new Equation(stepKind, [then]) { LabelSet = Number(Ground(step.Labels)) });

            // <R.S>f = <R><S>f
            case RegularPath.Sequence sequence:
                return Enumerable.Reverse(sequence.Parts).Aggregate(then, (rest, part) => Path(part, modality, rest));

            // <R + S>f = <R>f || <S>f
            case RegularPath.Either either:
                return Junction(connective, either.Options.Select(option => Path(option, modality, then)));

            // <R+>f = mu X. <R>(f || X)
            case RegularPath.Repeat(var body, Repetition.Plus):
                return Fixpoint(fixpoint, self => Path(body, modality, ShortCircuit(connective, [then, self])));

            // <R*>f = mu X. f || <R>X
            default:
                var repeated = ((RegularPath.Repeat)path).Body;
                return Fixpoint(fixpoint, self => Junction(connective, [then, Path(repeated, modality, self)]));
        }
    }

    private EquationId Set(Formula.Set set, Polarity polarity)
    {
        var updates = new List<(Variable Variable, CellUpdate Update)>();
        foreach (var (variable, indices, expression) in set.Updates)
        {
            var cell = Evaluation.Constants.Cell(variable, Array.ConvertAll(indices, _values.Apply));
            var value = Evaluation.Constants.In(variable.Domain, _values.Apply(expression), variable.Spell(cell));
            updates.RemoveAll(earlier => earlier.Update.Cell == cell);
            updates.Add((variable, new CellUpdate(cell, value)));
        }

        var labelSet = Number(new LabelPattern(PatternKind.SetEdge, [], CellUpdate.Spell(updates)));
        Updates[labelSet] = [.. updates.Select(u => u.Update)];
        return Share(new Equation(EquationKind.Set, [Expand(set.Body, polarity)]) { LabelSet = labelSet });
    }

    private EquationId Fixpoint(Formula.Fixpoint fixpoint, Polarity polarity)
    {
        EquationId Body(EquationId self)
        {
            _fixpointOfSlot[fixpoint.Slot] = self;
            return Expand(fixpoint.Body, polarity);
        }

        return Written(Fixpoint(fixpoint.Kind.Under(polarity), Body));
    }

    private EquationId Written(EquationId fixpoint)
    {
        _equations[fixpoint.Value] = _equations[fixpoint.Value] with { IsWritten = true };
        return fixpoint;
    }

    // It is numbered before its body, which can then refer to it.
    private EquationId Fixpoint(FixpointKind kind, Func<EquationId, EquationId> expandBody)
    {
        var self = Add(new Equation(kind == FixpointKind.Greatest ? EquationKind.Greatest : EquationKind.Least, []));
        var body = expandBody(self);
        _equations[self.Value] = _equations[self.Value] with { Operands = [body] };
        return self;
    }

    private EquationId Share(Equation equation)
    {
        var key = new StringBuilder()
            .Append((int)equation.Kind)
            .Append(' ')
            .Append(equation.Atom)
            .Append(' ')
            .Append(equation.LabelSet);
        foreach (var operand in equation.Operands)
            key.Append(' ').Append(operand.Value);

        var text = key.ToString();
        if (!_shared.TryGetValue(text, out var id))
        {
            id = Add(equation);
            _shared[text] = id;
        }
        return id;
    }

    private EquationId Add(Equation equation)
    {
        if (_equations.Count == Limits.Equations)
        {
            var limit = Spelling.Count(Limits.Equations, "equation");
            throw new ModelException(_at, $"the formulas expand to more than the limit of {limit}");
        }
        _equations.Add(equation);
        return new EquationId(_equations.Count - 1);
    }

    private int Number(LabelPattern pattern)
    {
        var key = pattern.Key;
        if (_labelSetNumbers.TryAdd(key, _labelSets.Count))
            _labelSets.Add(pattern);
        return _labelSetNumbers[key];
    }

    private Datum Constant(Expr e) => Evaluation.Constants.Of(_values.Apply(e));

    private LabelPattern Ground(LabelSet labels)
    {
        var pattern = GroundByForm(labels);
        if (labels.At.Source is not null)
        {
            LabelUses.TryAdd(labels.At, []);
            LabelUses[labels.At].Add(pattern);
        }

        return pattern;
    }

    private LabelPattern GroundByForm(LabelSet labels)
    {
        _values.Spend(1, _at);
        switch (labels)
        {
            case LabelSet.Junction junction:
                var kind = junction.Connective == Connective.And ? PatternKind.All : PatternKind.Any;
                return new LabelPattern(kind, Array.ConvertAll(junction.Operands, Ground));
            case LabelSet.Not not:
                return new LabelPattern(PatternKind.Not, [Ground(not.Operand)]);
            case LabelSet.Action a:
                var arguments = a.Arguments?.Select((e, i) => Spell(e, a.Domains?[i], $"argument {i + 1} of {a.Name}"));
                return new LabelPattern(PatternKind.Action, [], a.Name, arguments?.ToArray());
            case LabelSet.Assign a:
                var indices = a.Indices?.Select((e, i) => Spell(e, a.Domains?[i], $"an index of {a.Name}")).ToArray();
                return new LabelPattern(
                    PatternKind.Assign,
                    [],
                    a.Name,
                    indices,
                    Spell(a.Value, a.Domains?[^1], a.Name)
                );
            default:
                return new LabelPattern(PatternKind.Spelled, [], ((LabelSet.Spelled)labels).Text);
        }
    }

    // A label that cannot exist would make a box hold for nothing, so a value outside its domain is an error.
    private string? Spell(Expr? argument, Domain? domain, string? what)
    {
        if (argument is null)
            return null;
        var value = domain is null
            ? Constant(argument)
            : Evaluation.Constants.In(domain, _values.Apply(argument), what!);
        return argument.Sort.Spell(value);
    }

    /// <summary>A formula is no step, so nobody observes what it reads.</summary>
    private sealed class FormulaSubstitution : Substitution
    {
        protected override Expr Junction(Op op, IEnumerable<Expr> operands, Location at) =>
            Folding.Junction(op, operands, at, Folding.MayFault);
    }
}
