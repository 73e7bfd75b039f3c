using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in formulas, and checks that every fixpoint is monotone.</summary>
/// <param name="labels">Binds an action or an assignment in a label set.</param>
internal sealed class FormulaBinder(ExpressionBinder expressions, Func<PathSyntax, Scope?, LabelSet> labels)
{
    public Formula Bind(ExprSyntax syntax) => Bind(syntax, null, negated: false);

    private static Formula Negation(Formula f) =>
        f is Formula.Check check
            ? new Formula.Check(new Expr(Op.Not, Sort.Bool, 0, [check.Condition], f.At))
            : new Formula.Not(f, f.At);

    // Plain neighbours stay one expression, so that 'i < N && x[i] = 0 && <a>true' evaluates only as far as needed.
    private static Formula Junction(bool all, IEnumerable<Formula> operands, ExprSyntax syntax)
    {
        var merged = new List<Formula>();
        var plain = new List<Expr>();
        foreach (var operand in operands.Append(null))
        {
            if (operand is Formula.Check check)
            {
                plain.Add(check.Condition);
                continue;
            }
            if (plain.Count > 0)
                merged.Add(
                    new Formula.Check(
                        plain is [var only] ? only : new Expr(all ? Op.And : Op.Or, Sort.Bool, 0, [.. plain], syntax.At)
                    )
                );
            plain.Clear();
            if (operand is not null)
                merged.Add(operand);
        }
        return merged is [var single] ? single : new Formula.Junction(all, [.. merged], syntax.At);
    }

    private Formula Bind(ExprSyntax syntax, Scope? scope, bool negated)
    {
        switch (syntax)
        {
            case ExprSyntax.Name { Indices: [] } name when Scope.Find(scope, name.Token.Text) is { Sort: null } binder:
                return binder.Negated == negated
                    ? new Formula.Recursion(binder.Name, binder.Slot, syntax.At)
                    : throw new ModelException(
                        syntax.At,
                        $"the fixpoint is not monotone: '{binder.Name}' stands under an odd number of negations (the left of '=>' counts as one)"
                    );
            case ExprSyntax.Apply { Operator.Text: "!", Operands: [var operand] }:
                return Negation(Bind(operand, scope, !negated));
            case ExprSyntax.Apply { Operator.Text: "&&" or "||" } junction:
                return Junction(
                    junction.Operator.Is("&&"),
                    junction.Operands.Select(o => Bind(o, scope, negated)),
                    syntax
                );
            case ExprSyntax.Apply { Operator.Text: "=>", Operands: [var premise, var conclusion] }:
                return Junction(
                    false,
                    [Negation(Bind(premise, scope, !negated)), Bind(conclusion, scope, negated)],
                    syntax
                );
            case ExprSyntax.Apply { Operator.Text: "if", Operands: [var test, var then, var otherwise] }:
                var condition = new Formula.Check(expressions.Bind(test, scope, Sort.Bool));
                var (yes, no) = (Bind(then, scope, negated), Bind(otherwise, scope, negated));
                return yes is Formula.Check a && no is Formula.Check b
                    ? new Formula.Check(
                        new Expr(Op.If, Sort.Bool, 0, [condition.Condition, a.Condition, b.Condition], syntax.At)
                    )
                    : Junction(
                        false,
                        [Junction(true, [condition, yes], syntax), Junction(true, [Negation(condition), no], syntax)],
                        syntax
                    );
            case ExprSyntax.Quantified quantified:
                var (low, high) = expressions.Bounds(quantified.Binder.Type, scope);
                var bound = new Scope(quantified.Binder.Name.Text, low.Sort, scope);
                var body = Bind(quantified.Body, bound, negated);
                return body is Formula.Check plain
                    ? new Formula.Check(
                        new Expr(
                            quantified.Universal ? Op.Forall : Op.Exists,
                            Sort.Bool,
                            bound.Slot,
                            [low, high, plain.Condition],
                            syntax.At
                        )
                        {
                            Name = bound.Name,
                        }
                    )
                    : new Formula.Quantified(quantified.Universal, bound.Name, bound.Slot, low, high, body, syntax.At);
            case ExprSyntax.Fixpoint fixpoint:
                var variable = new Scope(fixpoint.Variable.Text, null, scope, negated);
                return new Formula.Fixpoint(
                    fixpoint.Greatest,
                    variable.Name,
                    variable.Slot,
                    Bind(fixpoint.Body, variable, negated),
                    syntax.At
                );
            case ExprSyntax.Modal modal:
                return new Formula.Modal(
                    modal.Box,
                    Path(modal.Path, scope),
                    Bind(modal.Body, scope, negated),
                    syntax.At
                );
            case ExprSyntax.Set set:
                return new Formula.Set(
                    [.. set.Updates.Select(u => Update(u.Target, u.Value, scope))],
                    Bind(set.Body, scope, negated),
                    syntax.At
                );
            default:
                return new Formula.Check(expressions.Bind(syntax, scope, Sort.Bool));
        }
    }

    private Update Update(ExprSyntax.Name target, ExprSyntax value, Scope? scope)
    {
        var (variable, _) = expressions.Target(target, scope);
        return new Update(
            variable,
            [.. target.Indices.Select(index => expressions.Constant(index, scope, null, "an index in 'set'"))],
            expressions.Constant(value, scope, variable.Domain.Sort, "a value in 'set'")
        );
    }

    private RegularPath Path(PathSyntax syntax, Scope? scope) =>
        syntax switch
        {
            PathSyntax.Apply { Operator: "*" or "+", Operands: [var body] } repeat => new RegularPath.Repeat(
                Path(body, scope),
                repeat.Operator == "+"
            ),
            PathSyntax.Apply { Operator: "+" } either => new RegularPath.Either([
                .. either.Operands.Select(o => Path(o, scope)),
            ]),
            PathSyntax.Apply { Operator: "." } sequence => new RegularPath.Sequence([
                .. sequence.Operands.Select(o => Path(o, scope)),
            ]),
            _ => new RegularPath.Step(Labels(syntax, scope)),
        };

    private LabelSet Labels(PathSyntax syntax, Scope? scope) =>
        syntax switch
        {
            PathSyntax.Literal { Token: var token } => token.Is("true") || token.Is("false")
                ? new LabelSet.Junction(token.Is("true"), [])
                : new LabelSet.Spelled(token.Text),
            PathSyntax.Apply { Operator: "!" } not => new LabelSet.Not(Labels(not.Operands[0], scope)),
            PathSyntax.Apply { Operator: "&&" or "||" } junction => new LabelSet.Junction(
                junction.Operator == "&&",
                [.. junction.Operands.Select(o => Labels(o, scope))]
            ),
            PathSyntax.Apply => throw new ModelException(
                syntax.At,
                "expected a label set, but this is a path: '!', '&&', '||' and '{ }' apply to single steps"
            ),
            _ => labels(syntax, scope),
        };
}
