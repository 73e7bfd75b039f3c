namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses expressions, formulas and types: one method for each level of precedence, loosest first.</summary>
internal sealed class ExpressionParser(TokenReader input)
{
    public ExprSyntax Expression()
    {
        var first = input.Current;
        var premise = Disjunction();
        if (!input.Current.Is("=>"))
            return premise;

        var arrow = input.Take();
        var conclusion = input.Nested(Expression);
        return new ExprSyntax.Apply(arrow, [premise, conclusion], input.From(first));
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
            return Enumeration();
        if (first.Text == "struct" && input.Peek(1).Kind == TokenKind.Name)
            throw new ModelException(first.At, "mCRL2's 'struct a | b' is written '{a, b}'");
        if (first.Kind is TokenKind.Symbol or TokenKind.End && first.Text is not ("(" or "-"))
            throw input.Expected("a type");

        // Only the '..' tells a type's name from a constant that starts a range.
        var low = input.Nested(Sum);
        if (input.Accept(".."))
            return new TypeSyntax.Range(low, input.Nested(Sum));
        return low is ExprSyntax.Name { Indices: [] } name
            ? new TypeSyntax.Named(name.Token)
            : throw input.Expected("'..'");
    }

    /// <summary>A name with any indices.</summary>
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
            var hint = input.Current.Is(",") ? "; each axis has its own brackets: x[i][j]" : "";
            if (!input.Accept("]"))
                throw input.Expected("']'", hint);
        }
        return indices;
    }

    private TypeSyntax.Enumeration Enumeration()
    {
        var first = input.Current;
        var values = input.Enclosed("{", "}", () =>
            input.ExpectName("the name of a value (a range is written 'low..high')")
        );
        if (values.Count == 0)
            throw new ModelException(input.From(first), "an enumeration needs at least one value");

        var enumeration = new TypeSyntax.Enumeration(values, input.From(first));
        input.Enumerations.Add(enumeration);
        return enumeration;
    }

    private ExprSyntax Disjunction() => Junction("||", Conjunction);

    private ExprSyntax Conjunction() => Junction("&&", () => input.Nested(Prefixed));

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
        if (first.IsAny("<", "["))
            return Modal();
        if (first.Is("set"))
            return Set();
        if (first.IsAny("forall", "exists"))
            return Quantified();
        if (first.IsAny("mu", "nu"))
            return Fixpoint();
        return Comparison();
    }

    private ExprSyntax.Modal Modal()
    {
        var bracket = input.Take();
        var path = new PathParser(input, this).Path();
        input.Expect(bracket.Is("<") ? ">" : "]");
        return new ExprSyntax.Modal(bracket, path, input.Nested(Prefixed), input.From(bracket));
    }

    private ExprSyntax.Set Set()
    {
        var keyword = input.Take();
        if (input.Peek(1).Is(")"))
            throw new ModelException(keyword.At, "'set' needs at least one update: set(x := 1)");
        return new ExprSyntax.Set(input.Enclosed("(", ")", Update), input.Nested(Prefixed), input.From(keyword));
    }

    private (ExprSyntax.Name Target, ExprSyntax Value) Update()
    {
        var target = Name();
        input.Expect(":=");
        return (target, Expression());
    }

    private ExprSyntax.Quantified Quantified()
    {
        var keyword = input.Take();
        var binder = Binder();
        input.Expect(".");
        return new ExprSyntax.Quantified(keyword, binder, Expression(), input.From(keyword));
    }

    private ExprSyntax.Fixpoint Fixpoint()
    {
        var keyword = input.Take();
        var variable = input.ExpectName("the name of a fixpoint variable");
        input.Expect(".");
        return new ExprSyntax.Fixpoint(keyword, variable, Expression(), input.From(keyword));
    }

    private ExprSyntax Comparison()
    {
        var first = input.Current;
        var left = Sum();
        if (!input.Current.IsComparison)
            return left;

        var comparison = new ExprSyntax.Apply(input.Take(), [left, Sum()], input.From(first));
        if (input.Current.IsComparison)
            throw new ModelException(input.Current.At, "comparisons do not chain; join them with '&&'");
        return comparison;
    }

    private ExprSyntax Sum() => LeftAssociative(["+", "-"], Product);

    private ExprSyntax Product() => LeftAssociative(["*", "div", "mod"], Primary);

    private ExprSyntax LeftAssociative(ReadOnlySpan<string> operators, Func<ExprSyntax> operand)
    {
        var first = input.Current;
        var left = operand();
        while (input.Current.IsAny(operators))
        {
            input.Deepen();
            left = new ExprSyntax.Apply(input.Take(), [left, operand()], input.From(first));
        }
        return left;
    }

    private ExprSyntax Primary()
    {
        var first = input.Current;
        if (first.Kind == TokenKind.Number || first.IsAny("true", "false"))
            return new ExprSyntax.Literal(input.Take());
        if (first.Kind == TokenKind.Name)
            return input.Peek(1).Is("(") ? throw NoFunction(first) : Name();
        if (input.Accept("-"))
            return new ExprSyntax.Apply(first, [input.Nested(Primary)], input.From(first));
        if (first.IsAny("!", "forall", "exists"))
            return input.Nested(Prefixed);
        if (first.IsAny("if", "min", "max", "abs"))
            return new ExprSyntax.Apply(input.Take(), input.Enclosed("(", ")", Expression), input.From(first));
        if (!input.Accept("("))
            throw input.Expected("an expression");

        var inner = Expression();
        input.Expect(")");
        return inner with { IsParenthesised = true };
    }

    private static ModelException NoFunction(Token name) =>
        new(name.At, $"'{name.Text}' is not a function (if, min, max, abs); an array is indexed as {name.Text}[i]");
}
