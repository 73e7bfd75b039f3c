using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Binds generators, and the functions that take one. <c>{e for x in s, y: T | c}</c> is the union, over x and then y,
/// of <c>if(c, {e}, {})</c>. A list and a sum are made likewise (<see cref="Op.Gather"/>).
/// </summary>
internal sealed class GeneratorBinder(ExpressionBinder expressions)
{
    /// <param name="kind">A set or a list of its values, or the integer that is their sum.</param>
    /// <param name="item">The sort that its values must have. Null allows any.</param>
    public Expr Gather(ExprSyntax.Generator syntax, SortKind kind, Scope? scope, Location at, Sort? item = null)
    {
        var binders = new List<(Scope Inner, Extent Extent)>();
        foreach (var binder in syntax.Binders)
        {
            binders.Add(expressions.Types.Bind(binder, scope));
            scope = binders[^1].Inner;
        }

        var value = expressions.Bind(syntax.Value, scope);
        var body = Part(kind, expressions.Require(value, item ?? value.Sort));
        if (syntax.Condition is { } condition)
            body = new Expr(
                Op.If,
                body.Sort,
                0,
                [expressions.Bind(condition, scope, Sort.Bool), body, Neutral(body.Sort)],
                at
            );

        foreach (var (inner, extent) in Enumerable.Reverse(binders))
        {
            body = new Expr(Op.Gather, body.Sort, inner.Slot, [extent.Low, extent.High, body], at)
            {
                Name = inner.Name,
            };
            CheckOrder(body);
        }

        return body;
    }

    /// <summary><c>sum</c>, <c>min</c>, <c>max</c> or <c>the</c>, of a generator or of a collection.</summary>
    public Expr Reduce(string function, List<ExprSyntax> arguments, Scope? scope, Location at)
    {
        ExpressionBinder.CheckArity(function, 1, arguments.Count, at);
        var generator = arguments[0] as ExprSyntax.Generator ?? MembersOf(arguments[0]);
        if (function == "sum")
            return Gather(generator, SortKind.Integer, scope, at, Sort.Integer);

        var (op, item) = function switch
        {
            "min" => (Op.Least, Sort.Integer),
            "max" => (Op.Greatest, Sort.Integer),
            _ => (Op.The, null),
        };
        var set = Gather(generator, SortKind.Set, scope, at, item);
        return new Expr(op, set.Sort.Item!, 0, [set], at);
    }

    // 'x for x in collection'. Nothing else is within the reach of that name.
    private static ExprSyntax.Generator MembersOf(ExprSyntax collection)
    {
        var at = collection.At;
        var name = new Token(TokenKind.Name, "x", at);
        var binder = new BinderSyntax(name, new TypeSyntax.Source(SourceForm.Members, [collection], at));
        return new ExprSyntax.Generator(new ExprSyntax.Name(name, [], at), [binder], Condition: null, at);
    }

    private static Expr Part(SortKind kind, Expr value) =>
        kind == SortKind.Integer
            ? value
            : new Expr(kind == SortKind.Set ? Op.Set : Op.List, value.Sort.Within(kind), 0, [value], value.At);

    private static Expr Neutral(Sort sort) => Expr.Constant(sort, sort.IsCollection ? sort.Least.First : 0);

    private static void CheckOrder(Expr gather)
    {
        var (extent, body) = (gather.Extent, gather.Operands[2]);
        if (!extent.HasSymmetricOrder)
            return;

        if (gather.Sort.Kind == SortKind.List)
        {
            throw new ModelException(
                gather.At,
                $"this list would show an order of the values of '{gather.Name}', "
                    + $"but {extent.Sort} is symmetric and has none; make a set instead"
            );
        }

        // With both signs, one order may overflow on the way and another not.
        if (gather.CanFailItself && body.Low < 0 && body.High > 0)
            throw new ModelException(
                gather.At,
                $"this sum might overflow 64 bits in some orders of {extent.Sort} only, which is symmetric"
            );
    }
}
