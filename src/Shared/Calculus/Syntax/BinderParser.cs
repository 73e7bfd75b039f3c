namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses what gives names their values: binders over types and over sources, and generators.</summary>
internal sealed class BinderParser(TokenReader input, ExpressionParser expressions)
{
    /// <summary><c>x: T</c>.</summary>
    public BinderSyntax OverType()
    {
        var name = input.ExpectName("a name to bind");
        if (input.Accept(":"))
            return new BinderSyntax(name, expressions.Types.Type());

        var hint =
            input.Current.Is(",") ? "; each name has its own type: 'i: Id, j: Id'"
            : input.Current.IsName("in") ? "; only a type can stand here"
            : "";
        throw input.Expected("':'", hint);
    }

    /// <summary>One binder or more, as is the next. Each nests within the one before.</summary>
    public List<BinderSyntax> OverTypes() => Several(OverType);

    public List<BinderSyntax> OverTypesOrSources() => Several(OverTypeOrSource);

    /// <summary>An item of a set or a list, or an argument. It may be a generator.</summary>
    public ExprSyntax Item()
    {
        var first = input.Current;
        var value = expressions.Expression();
        if (!input.AcceptName("for"))
            return value;

        input.Deepen();
        var binders = OverTypesOrSources();
        if (input.Current.Is("if") || input.Current.IsName("where"))
            throw input.Expected("'|'", "; a generator's condition is written 'e for x in s | condition'");

        var condition = input.Accept("|") ? expressions.Expression() : null;
        return new ExprSyntax.Generator(value, binders, condition, input.From(first));
    }

    /// <summary>A list or a map, in any of their forms.</summary>
    public ExprSyntax ListOrMap()
    {
        var bracket = input.Expect("[");
        if (input.Peek(1).Is(":"))
            return Tabulated(bracket);

        var items = input.Current.Is("]") ? [] : input.Separated(",", Item);
        if (items is [var key] && input.Current.Is("->"))
            return Entries(bracket, key);

        var hint = input.Current.IsName("EXCEPT") ? "; an item is changed in a block: '{ m[k] := e }'" : "";
        return input.Accept("]")
            ? new ExprSyntax.ListOf(items, input.From(bracket))
            : throw input.Expected("',' or ']'", hint);
    }

    /// <summary>A set in any of its forms.</summary>
    public ExprSyntax Set()
    {
        var brace = input.Expect("{");
        if (input.Peek(1).Is(":"))
            return Filter(brace, OverType());

        var items = input.Current.Is("}") ? [] : input.Separated(",", Item);

        // Up to here, '{x in s | condition}' reads like a set of one truth value.
        if (
            items
                is [
                    ExprSyntax.Apply
                    {
                        Operator.Text: "in",
                        Operands: [ExprSyntax.Name { Indices: [] } name, var source]
                    },
                ]
            && input.Current.IsAny("|", "..")
        )
            return Filter(brace, new BinderSyntax(name.Token, SourceFrom(source)));

        if (input.Accept("}"))
            return new ExprSyntax.SetOf(items, input.From(brace));

        var hint = input.Current.Text switch
        {
            ".." when items is [var low] =>
                $"; the set of a range is written '{{k: {low.At.Text}..{input.Peek(1).Text} | true}}'",
            "|" or ":" => "; a set is written '{a, b}', '{x in s | condition}' or '{e for x in s}'",
            _ => "",
        };
        throw input.Expected("',' or '}'", hint);
    }

    private ExprSyntax.Tabulated Tabulated(Token bracket)
    {
        var binder = OverType();
        if (!input.Accept("->"))
            throw input.Expected("'->'", $"; {Habits.Map}");

        var item = expressions.Expression();
        input.Expect("]");
        return new ExprSyntax.Tabulated(binder, item, input.From(bracket));
    }

    private ExprSyntax.MapOf Entries(Token bracket, ExprSyntax firstKey)
    {
        (ExprSyntax, ExprSyntax) Entry(ExprSyntax key)
        {
            input.Expect("->");
            return (key, expressions.Expression());
        }

        List<(ExprSyntax, ExprSyntax)> entries = [Entry(firstKey)];
        while (input.Accept(","))
            entries.Add(Entry(expressions.Expression()));

        return input.Accept("]")
            ? new ExprSyntax.MapOf(entries, input.From(bracket))
            : throw input.Expected("',' or ']'");
    }

    private List<BinderSyntax> Several(Func<BinderSyntax> binder)
    {
        BinderSyntax Next()
        {
            input.Deepen();
            return binder();
        }

        var first = binder();
        return input.Accept(",") ? [first, .. input.Separated(",", Next)] : [first];
    }

    private BinderSyntax OverTypeOrSource()
    {
        if (!input.Peek(1).IsName("in"))
            return OverType();

        var name = input.ExpectName("a name to bind");
        input.Take();
        return new BinderSyntax(name, SourceFrom(expressions.Source()));
    }

    private TypeSyntax.Source SourceFrom(ExprSyntax first)
    {
        if (input.Accept(".."))
        {
            var last = expressions.Source();
            return new TypeSyntax.Source(SourceForm.Between, [first, last], first.At.To(last.At));
        }

        return first is ExprSyntax.Call { Function.Text: "subsets" } call && !input.IsFunction("subsets")
            ? new TypeSyntax.Source(SourceForm.Subsets, call.Arguments, first.At)
            : new TypeSyntax.Source(SourceForm.Members, [first], first.At);
    }

    private ExprSyntax.Filter Filter(Token brace, BinderSyntax binder)
    {
        if (!input.Accept("|"))
            throw input.Expected("'|'", "; a set is written '{a, b}' or '{x: T | condition}'");

        var condition = expressions.Expression();
        input.Expect("}");
        return new ExprSyntax.Filter(binder, condition, input.From(brace));
    }
}
