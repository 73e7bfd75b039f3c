using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves the names in blocks. A faulty statement is reported, and binding goes on with the next.</summary>
internal sealed class StatementBinder(Symbols symbols, ExpressionBinder expressions)
{
    // The nodes of all the named blocks that have been written out so far.
    private long _writtenOut;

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
            case StatementSyntax.Store store when expressions.OpenArray(store.Target, scope) is { } array:
                return expressions.Maps.StoreInArray(array, (ExprSyntax.Name)store.Target, store.Value, scope);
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
            case StatementSyntax.Call call:
                return Call(call, scope);
            default:
                var (condition, message, at) = (StatementSyntax.Assert)syntax;
                return new Term(TermKind.Assert, 0, [expressions.Bind(condition, scope, Sort.Bool)], [], at)
                {
                    Name = message,
                };
        }
    }

    // 'send(a, b)' is '{ let x = a; let y = b; ... }', where a and b do not see the names x and y.
    private Term Call(StatementSyntax.Call syntax, Scope? scope)
    {
        var block = symbols.Resolve(syntax.Name, "block", [SymbolKind.Block]).Meaning<NamedBlock>(syntax.At);
        ExpressionBinder.CheckArity(block.Name, block.Parameters.Length, syntax.Arguments.Count, syntax.At);

        var firstSlot = scope is null ? 0 : scope.Slot + 1;
        var arguments = new List<Expr>();
        foreach (var (given, (name, type)) in syntax.Arguments.Zip(block.Parameters))
        {
            arguments.Add(
                expressions.Fitted(expressions.Bind(given, scope), type.Hull, $"parameter {name} of {block.Name}")
            );
            scope = Scope.Unnamed(type.Hull, scope);
        }

        Spend(block, syntax.At);
        return block.Applied(arguments, firstSlot, syntax.At);
    }

    // Blocks that each use the one before twice would double the model with every line.
    private void Spend(NamedBlock block, Location at)
    {
        _writtenOut += block.Body.Size;
        if (_writtenOut > Limits.Expansion)
            throw Substitution.TooLarge(at);

        if (block.Body.Depth + block.Parameters.Length > Limits.Nesting)
        {
            var limit = Spelling.Count(Limits.Nesting, "level");
            throw new ModelException(at, $"written out, '{block.Name}' is nested deeper than the limit of {limit}");
        }
    }

    private Term For(StatementSyntax.For syntax, Scope? scope)
    {
        var (inner, extent) = expressions.Types.Bind(syntax.Bound, scope);
        var loop = new Term(TermKind.For, inner.Slot, [extent.Low, extent.High], [Block(syntax.Body, inner)], syntax.At)
        {
            Name = inner.Name,
        };

        if (extent.HasSymmetricOrder)
            OrderIndependence.Check(loop);

        return loop;
    }
}
