using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in formulas, and checks that every fixpoint is monotone.</summary>
/// <param name="bindLabels">Binds an action or an assignment in a label set.</param>
internal sealed class FormulaBinder(ExpressionBinder expressions, Func<PathSyntax, Scope?, LabelSet> bindLabels)
{
    // Of the formula that is being bound: its warnings, and its parts that are plain expressions over variables.
    private readonly List<Diagnostic> _warnings = [];
    private readonly HashSet<ExprSyntax> _conditions = new(ReferenceEqualityComparer.Instance);

    public Formula Bind(ExprSyntax syntax)
    {
        _warnings.Clear();
        _conditions.Clear();
        var formula = Bind(syntax, scope: null, Polarity.Positive);
        PathFormulas.Check(formula);
        return formula with { Warnings = [.. _warnings] };
    }

    private static Connective ConnectiveOf(string symbol) => symbol == "&&" ? Connective.And : Connective.Or;

    // The same names, of which no fixpoint variable may be used.
    private static Scope? Closed(Scope? scope) =>
        scope is null ? null : scope with { Outer = Closed(scope.Outer), IsOutOfReach = scope.IsFixpointVariable };

    private static Formula Negation(Formula f) =>
        f is Formula.Check check
            ? new Formula.Check(new Expr(Op.Not, Sort.Bool, 0, [check.Condition], f.At))
            : new Formula.Not(f, f.At);

    // Plain neighbours stay one expression, so that 'i < N && x[i] = 0 && <a>true' evaluates only as far as needed.
    private static Formula Junction(Connective connective, IEnumerable<Formula> operands, Location at)
    {
        var op = connective == Connective.And ? Op.And : Op.Or;
        var merged = new List<Formula>();
        var plain = new List<Expr>();

        void EndPlainRun()
        {
            if (plain.Count == 0)
                return;
            merged.Add(new Formula.Check(plain is [var only] ? only : new Expr(op, Sort.Bool, 0, [.. plain], at)));
            plain.Clear();
        }

        foreach (var operand in operands)
        {
            if (operand is Formula.Check check)
            {
                plain.Add(check.Condition);
            }
            else
            {
                EndPlainRun();
                merged.Add(operand);
            }
        }
        EndPlainRun();
        return merged is [var single] ? single : new Formula.Junction(connective, [.. merged], at);
    }

    private static Formula.Recursion Recursion(Scope variable, Polarity polarity, Location at)
    {
        if (variable.IsOutOfReach)
            throw new ModelException(at, $"the fixpoint variable '{variable.Name}' cannot stand inside 'inevitably'");
        if (variable.Polarity == polarity)
            return new Formula.Recursion(variable.Name, variable.Slot, at);
        throw new ModelException(
            at,
            $"the fixpoint is not monotone: '{variable.Name}' stands under an odd number of negations "
                + "(the left of '=>' counts as one)"
        );
    }

    private Formula Bind(ExprSyntax syntax, Scope? scope, Polarity polarity)
    {
        var formula = BindByForm(syntax, scope, polarity);
        if (formula is Formula.Check { Condition.ReadsGlobals: true })
            _conditions.Add(syntax);
        else if (syntax is ExprSyntax.Apply { Operator.Text: "&&" or "||" or "=>" } junction)
            CheckScopes(junction);

        return formula;
    }

    private void CheckScopes(ExprSyntax.Apply junction)
    {
        foreach (var (left, right) in junction.Operands.Zip(junction.Operands.Skip(1)))
        {
            var hasRoom = _warnings.Count < Limits.Diagnostics;
            if (
                hasRoom
                && ModalityScopes.Doubt(left, junction.Operator.Text, right, _conditions.Contains) is { } warning
            )
                _warnings.Add(warning);
        }
    }

    private Formula BindByForm(ExprSyntax syntax, Scope? scope, Polarity polarity)
    {
        switch (syntax)
        {
            case ExprSyntax.Name { Indices: [] } name
                when Scope.Find(scope, name.Token.Text) is { IsFixpointVariable: true } variable:
                return Recursion(variable, polarity, syntax.At);
            case ExprSyntax.Apply { Operator.Text: "!", Operands: [var operand] }:
                return Negation(Bind(operand, scope, polarity.Flipped()));
            case ExprSyntax.Apply { Operator.Text: "&&" or "||" } junction:
                var operands = junction.Operands.Select(operand => Bind(operand, scope, polarity));
                return Junction(ConnectiveOf(junction.Operator.Text), operands, syntax.At);
            case ExprSyntax.Apply { Operator.Text: "=>", Operands: [var premise, var conclusion] }:
                var escape = Negation(Bind(premise, scope, polarity.Flipped()));
                return Junction(Connective.Or, [escape, Bind(conclusion, scope, polarity)], syntax.At);
            case ExprSyntax.Apply { Operator.Text: "if", Operands.Count: 3 } conditional:
                return Conditional(conditional, scope, polarity);
            case ExprSyntax.Quantified quantified:
                return Quantified(quantified, scope, polarity);
            case ExprSyntax.Fixpoint fixpoint:
                return Fixpoint(fixpoint, scope, polarity);
            case ExprSyntax.Modal modal:
                var modality = modal.Bracket.Is("[") ? Modality.Box : Modality.Diamond;
                return new Formula.Modal(
                    modality,
                    Path(modal.Path, scope),
                    Bind(modal.Body, scope, polarity),
                    syntax.At
                );
            case ExprSyntax.Set set:
                Update[] updates = [.. set.Updates.SelectMany(update => Updates(update.Target, update.Value, scope))];
                return new Formula.Set(updates, Bind(set.Body, scope, polarity), syntax.At);
            case ExprSyntax.Happens happens:
                return new Formula.Happens(Labels(happens.Labels, scope), syntax.At);
            case ExprSyntax.Inevitably inevitably:
                return new Formula.Inevitably(Bind(inevitably.Goal, Closed(scope), polarity), syntax.At);
            case ExprSyntax.Ltl ltl:
                _warnings.AddRange(ltl.Warnings);
                return new Formula.Ltl(Bind(ltl.Body, scope, polarity), syntax.At);
            case ExprSyntax.Temporal temporal:
                return new Formula.Temporal(
                    Enum.Parse<TemporalKind>(temporal.Operator.Text, ignoreCase: true),
                    [.. temporal.Operands.Select(operand => Bind(operand, scope, polarity))],
                    syntax.At
                );
            case ExprSyntax.OfSteps { Operator.Text: "step" } step:
                return new Formula.Step(Labels(step.Labels, scope), syntax.At);
            case ExprSyntax.OfSteps enabled:
                return new Formula.Enabled(Labels(enabled.Labels, scope), syntax.At);
            case ExprSyntax.Assuming assuming:
                return new Formula.Assuming(
                    Bind(assuming.Body, scope, polarity),
                    [.. assuming.Assumptions.Select(Assumption)],
                    syntax.At
                );
            default:
                return new Formula.Check(expressions.Bind(syntax, scope, Sort.Bool));
        }
    }

    private Formula Conditional(ExprSyntax.Apply syntax, Scope? scope, Polarity polarity)
    {
        var test = new Formula.Check(expressions.Bind(syntax.Operands[0], scope, Sort.Bool));
        var then = Bind(syntax.Operands[1], scope, polarity);
        var otherwise = Bind(syntax.Operands[2], scope, polarity);
        if (then is Formula.Check a && otherwise is Formula.Check b)
            return new Formula.Check(
                new Expr(Op.If, Sort.Bool, 0, [test.Condition, a.Condition, b.Condition], syntax.At)
            );

        var whenTrue = Junction(Connective.And, [test, then], syntax.At);
        var whenFalse = Junction(Connective.And, [Negation(test), otherwise], syntax.At);
        return Junction(Connective.Or, [whenTrue, whenFalse], syntax.At);
    }

    private Formula Quantified(ExprSyntax.Quantified syntax, Scope? scope, Polarity polarity)
    {
        var (inner, extent) = expressions.Types.Bind(syntax.Binder, scope);
        var body = Bind(syntax.Body, inner, polarity);
        if (body is Formula.Check plain)
            return new Formula.Check(
                LargeQuantifiers.InFormula(ExpressionBinder.Quantifier(syntax, inner, extent, plain.Condition))
            );

        if (extent.Low.ReadsGlobals)
        {
            throw new ModelException(
                extent.Low.At,
                "this reads a variable, so the binder's body can have no modality or temporal operator; "
                    + "range over the type instead, as in 'forall x: T . x in s => ...'"
            );
        }

        var connective = syntax.IsUniversal ? Connective.And : Connective.Or;
        return new Formula.Quantified(connective, inner.Name, inner.Slot, extent, body, syntax.At);
    }

    private Formula.Fixpoint Fixpoint(ExprSyntax.Fixpoint syntax, Scope? scope, Polarity polarity)
    {
        var kind = syntax.Keyword.Is("nu") ? FixpointKind.Greatest : FixpointKind.Least;
        var inner = new Scope(syntax.Variable.Text, Domain: null, scope, polarity);
        return new Formula.Fixpoint(kind, inner.Name, inner.Slot, Bind(syntax.Body, inner, polarity), syntax.At);
    }

    private Assumption Assumption(AssumptionSyntax syntax)
    {
        Scope? scope = null;
        var binders = new List<Parameter>();
        foreach (var binder in syntax.Binders)
        {
            (scope, var extent) = expressions.Types.Bind(binder, scope);
            binders.Add(new Parameter(scope.Name, extent));
        }

        var blocking = syntax.Blocking?.Text switch
        {
            null => Blocking.None,
            "writes_block" => Blocking.WritesBlock,
            "concurrent_reads" => Blocking.ConcurrentReads,
            "all_block" => Blocking.AllBlock,
            _ => throw new ModelException(
                syntax.Blocking.Value.At,
                "expected writes_block, concurrent_reads or all_block"
            ),
        };
        var kind = Enum.Parse<AssumptionKind>(syntax.Kind.Text, ignoreCase: true);
        return new Assumption(
            kind,
            [.. binders],
            syntax.Labels is null ? null : Labels(syntax.Labels, scope),
            blocking,
            syntax.At
        );
    }

    // One for each cell that the target names.
    private IEnumerable<Update> Updates(ExprSyntax target, ExprSyntax value, Scope? scope)
    {
        var variable = expressions.OpenArray(target, scope)
            ?? expressions.Cell(target, scope, "'set' gives it a whole new value").Variable;
        var name = (ExprSyntax.Name)target;
        Expr[] indices =
        [
            .. name.Indices.Zip(variable.Axes, (index, axis) =>
                expressions.Constant(index, scope, axis.Sort, "an index in 'set'")
            ),
        ];

        var open = MapBinder.OpenAxes(variable, name);
        var whole = expressions.Constant(
            value,
            scope,
            MapBinder.SortOver(open, variable.Domain.Sort),
            "a value in 'set'"
        );
        for (var rank = 0UL; rank < Tuples.Count(open); rank++)
        {
            Expr[] keys =
            [
                .. open.Zip(Tuples.ValuesAt(open, rank), (axis, key) => Expr.Constant(axis.Sort, key, target.At)),
            ];
            yield return new Update(variable, [.. indices, .. keys], MapBinder.Item(whole, keys));
        }
    }

    private RegularPath Path(PathSyntax syntax, Scope? scope)
    {
        RegularPath[] Paths(List<PathSyntax> operands) => [.. operands.Select(operand => Path(operand, scope))];

        return syntax switch
        {
            PathSyntax.Apply("*", [var body], _) => new RegularPath.Repeat(Path(body, scope), Repetition.Star),
            PathSyntax.Apply("+", [var body], _) => new RegularPath.Repeat(Path(body, scope), Repetition.Plus),
            PathSyntax.Apply("+", var options, _) => new RegularPath.Either(Paths(options)),
            PathSyntax.Apply(".", var parts, _) => new RegularPath.Sequence(Paths(parts)),
            _ => new RegularPath.Step(Labels(syntax, scope)),
        };
    }

    private LabelSet Labels(PathSyntax syntax, Scope? scope) =>
        syntax switch
        {
            PathSyntax.Literal literal when literal.Token.Is("true") => new LabelSet.Junction(Connective.And, []),
            PathSyntax.Literal literal when literal.Token.Is("false") => new LabelSet.Junction(Connective.Or, []),
            PathSyntax.Literal literal => new LabelSet.Spelled(literal.Token.Text) { At = syntax.At },
            PathSyntax.Apply("!", [var operand], _) => new LabelSet.Not(Labels(operand, scope)),
            PathSyntax.Apply { Operator: "&&" or "||" } junction => new LabelSet.Junction(
                ConnectiveOf(junction.Operator),
                [.. junction.Operands.Select(operand => Labels(operand, scope))]
            ),
            PathSyntax.Apply => throw new ModelException(
                syntax.At,
                "expected a label set, but this is a path: '!', '&&', '||' and '{ }' apply to single steps"
            ),
            _ => bindLabels(syntax, scope) with { At = syntax.At },
        };
}
