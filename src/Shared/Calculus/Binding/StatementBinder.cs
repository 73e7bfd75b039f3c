using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves the names in blocks. A faulty statement is reported, and binding goes on with the next.</summary>
internal sealed class StatementBinder(Symbols symbols, ExpressionBinder expressions)
{
    public Term Block(List<StatementSyntax> statements, Scope? scope) => Block(statements, first: 0, scope);

    private Term Block(List<StatementSyntax> statements, int first, Scope? scope)
    {
        var bound = new List<Term>();
        for (var place = first; place < statements.Count; place++)
        {
            var statement = statements[place];
            if (statement is StatementSyntax.Let let)
            {
                symbols.Attempt(() => bound.Add(Let(let, inner => Block(statements, place + 1, inner), scope)));
                break;
            }

            symbols.Attempt(() => bound.Add(Statement(statement, scope)));
        }

        return Term.Block(bound);
    }

    private Term Let(StatementSyntax.Let syntax, Func<Scope, Term> rest, Scope? scope)
    {
        var value = expressions.Bind(syntax.Value, scope);
        var inner = symbols.Enter(syntax.Name, value.Domain, scope);
        return new Term(TermKind.Let, inner.Slot, [value], [rest(inner)], syntax.At) { Name = inner.Name };
    }

    private Term Statement(StatementSyntax syntax, Scope? scope)
    {
        switch (syntax)
        {
            case StatementSyntax.Store store:
                var target = expressions.Target(store.Target, scope);
                return new Term(
                    TermKind.Store,
                    0,
                    [target, expressions.Bind(store.Value, scope, target.Sort)],
                    [],
                    syntax.At
                );
            case StatementSyntax.If choice:
                Term[] branches = [Block(choice.Then, scope), Block(choice.Otherwise, scope)];
                return new Term(
                    TermKind.If,
                    0,
                    [expressions.Bind(choice.Condition, scope, Sort.Bool)],
                    branches,
                    syntax.At
                );
            case StatementSyntax.For loop:
                return For(loop, scope);
            default:
                var condition = ((StatementSyntax.Assert)syntax).Condition;
                var at = syntax.At.To(condition.At);
                return new Term(TermKind.Assert, 0, [expressions.Bind(condition, scope, Sort.Bool)], [], at);
        }
    }

    private Term For(StatementSyntax.For syntax, Scope? scope)
    {
        var (inner, extent) = expressions.Types.Bind(syntax.Bound, scope);
        var loop = new Term(TermKind.For, inner.Slot, [extent.Low, extent.High], [Block(syntax.Body, inner)], syntax.At)
        {
            Name = inner.Name,
        };

        if (extent.Sort.HasSymmetry)
            OrderIndependence.Check(loop);

        return loop;
    }
}
