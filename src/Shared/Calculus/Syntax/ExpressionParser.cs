namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses expressions, formulas and types: one method for each level of precedence, loosest first.</summary>
internal sealed class ExpressionParser(TokenReader input)
{
    public ExprSyntax Expression()
    {
        var first = input.Current;
        var left = Junction("||", () => Junction("&&", () => input.Nested(Prefixed)));
        if (!input.Current.Is("=>"))
            return left;
        return new ExprSyntax.Apply(input.Take(), [left, input.Nested(Expression)], input.From(first));
    }

    public BinderSyntax Binder()
    {
        var name = input.ExpectName("a name to bind");
        input.Expect(":");
        return new BinderSyntax(name, Type());
    }

    public TypeSyntax Type()
    {
        var first = input.Current;
        if (input.Accept("Bool"))
            return new TypeSyntax.Named(first);
        if (first.Is("{"))
        {
            var values = input.Enclosed("{", "}", () =>
                input.ExpectName("the name of a value (a range is written 'low..high')")
            );
            if (values.Count == 0)
                throw new ModelException(input.From(first), "an enumeration needs at least one value");
            input.Enumerations.Add(new TypeSyntax.Enumeration(values, input.From(first)));
            return input.Enumerations[^1];
        }
        if (first.Text == "struct" && input.Peek(1).Kind == TokenKind.Name)
            throw new ModelException(first.At, "mCRL2's 'struct a | b' is written '{a, b}'");
        if (first.Kind is TokenKind.Symbol or TokenKind.End && first.Text is not ("(" or "-"))
            throw input.Expected("a type");
        var low = input.Nested(Sum);
        if (input.Accept(".."))
            return new TypeSyntax.Range(low, input.Nested(Sum));
        return low is ExprSyntax.Name { Indices: [] } name
            ? new TypeSyntax.Named(name.Token)
            : throw input.Expected("'..'");
    }

    public ExprSyntax.Name Name()
    {
        var name = input.ExpectName("a variable");
        return new ExprSyntax.Name(name, Indices(Expression), input.From(name));
    }

    public List<T> Indices<T>(Func<T> index)
    {
        var indices = new List<T>();
        while (input.Accept("["))
        {
            indices.Add(index());
            if (!input.Accept("]"))
                throw input.Expected("']'", input.Current.Is(",") ? "; each axis has its own brackets: x[i][j]" : "");
        }
        return indices;
    }

    private ExprSyntax Junction(string symbol, Func<ExprSyntax> operand)
    {
        var first = input.Current;
        var left = operand();
        if (!input.Current.Is(symbol))
            return left;
        return new ExprSyntax.Apply(input.Take(), [left, .. input.Separated(symbol, operand)], input.From(first));
    }

    private ExprSyntax Prefixed()
    {
        var first = input.Current;
        if (input.Accept("!"))
            return new ExprSyntax.Apply(first, [input.Nested(Prefixed)], input.From(first));
        if (input.Accept("<") || input.Accept("["))
        {
            var path = new PathParser(input, this).Path();
            input.Expect(first.Is("<") ? ">" : "]");
            return new ExprSyntax.Modal(first.Is("["), path, input.Nested(Prefixed), input.From(first));
        }
        if (input.Accept("set"))
        {
            if (input.Peek(1).Is(")"))
                throw new ModelException(first.At, "'set' needs at least one update: set(x := 1)");
            return new ExprSyntax.Set(input.Enclosed("(", ")", Update), input.Nested(Prefixed), input.From(first));
        }
        if (input.Accept("forall") || input.Accept("exists"))
        {
            var binder = Binder();
            input.Expect(".");
            return new ExprSyntax.Quantified(first.Is("forall"), binder, Expression(), input.From(first));
        }
        if (input.Accept("mu") || input.Accept("nu"))
        {
            var variable = input.ExpectName("the name of a fixpoint variable");
            input.Expect(".");
            return new ExprSyntax.Fixpoint(first.Is("nu"), variable, Expression(), input.From(first));
        }
        return Comparison();
    }

    private (ExprSyntax.Name, ExprSyntax) Update()
    {
        var target = Name();
        input.Expect(":=");
        return (target, Expression());
    }

    private bool AtComparison() =>
        input.Current is { Kind: TokenKind.Symbol, Text: "=" or "!=" or "<" or "<=" or ">" or ">=" };

    private ExprSyntax Comparison()
    {
        var first = input.Current;
        var left = Sum();
        if (!AtComparison())
            return left;
        var comparison = new ExprSyntax.Apply(input.Take(), [left, Sum()], input.From(first));
        return AtComparison()
            ? throw new ModelException(input.Current.At, "comparisons do not chain; join them with '&&'")
            : comparison;
    }

    private ExprSyntax Sum() => Chain(["+", "-"], () => Chain(["*", "div", "mod"], Primary));

    private ExprSyntax Chain(string[] operators, Func<ExprSyntax> operand)
    {
        var first = input.Current;
        var left = operand();
        while (operators.Any(input.Current.Is))
        {
            input.Deepen();
            left = new ExprSyntax.Apply(input.Take(), [left, operand()], input.From(first));
        }
        return left;
    }

    private ExprSyntax Primary()
    {
        var first = input.Current;
        if (first.Kind == TokenKind.Number || first.Is("true") || first.Is("false"))
            return new ExprSyntax.Literal(input.Take());
        if (first.Kind == TokenKind.Name)
        {
            return input.Peek(1).Is("(")
                ? throw new ModelException(
                    first.At,
                    $"'{first.Text}' is not a function (if, min, max, abs); an array is indexed as {first.Text}[i]"
                )
                : Name();
        }
        if (input.Accept("-"))
            return new ExprSyntax.Apply(first, [input.Nested(Primary)], input.From(first));
        if (first.Is("!") || first.Is("forall") || first.Is("exists"))
            return input.Nested(Prefixed);
        if (input.Accept("if") || input.Accept("min") || input.Accept("max") || input.Accept("abs"))
            return new ExprSyntax.Apply(first, input.Enclosed("(", ")", Expression), input.From(first));
        if (!input.Accept("("))
            throw input.Expected("an expression");
        var inner = Expression();
        input.Expect(")");
        return inner;
    }
}
