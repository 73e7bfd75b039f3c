namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses types.</summary>
internal sealed class TypeParser(TokenReader input, ExpressionParser expressions)
{
    /// <summary>The right side of a type's declaration, which alone can make a new sort.</summary>
    public TypeSyntax Definition()
    {
        var first = input.Current;
        if (AtRecord())
        {
            input.Take();
            var fields = input.Enclosed("{", "}", Field);
            return WithoutQuestionMark(new TypeSyntax.Record(fields, input.From(first)));
        }

        if (AtVariant())
            return WithoutQuestionMark(Variant());

        var afterCase = input.Peek(1).Is("(") ? input.AfterGroup(1) : input.Peek(1);
        if (afterCase?.Is("|") == true || first.Is("|"))
            throw new ModelException(first.At, Habits.Variant);

        if (!AtBounded("symmetric"))
            return Type();

        input.Take();
        return WithoutQuestionMark(new TypeSyntax.Symmetric(Parenthesised(), input.From(first)));
    }

    public TypeSyntax Type()
    {
        var first = input.Current;
        var type = Required();
        while (input.Accept("?"))
        {
            input.Deepen();
            type = new TypeSyntax.Optional(type, input.From(first));
        }

        return type;
    }

    private static bool ContinuesBound(Token? token) => token?.IsAny("..", "+", "-", "*", "div", "mod") != false;

    // In 'for r: record { x := 1 }' it is the name of a type.
    private bool AtRecord() => input.Current.IsName("record") && input.Peek(1).Is("{") && input.Peek(3).Is(":");

    private bool AtVariant() => input.Current.IsName("variant") && input.Peek(1).Is("{");

    // A function of that name may start a range.
    private bool AtBounded(string word) =>
        input.Current.IsName(word) && input.Peek(1).Is("(") && !ContinuesBound(input.AfterGroup(1));

    private bool AtMap() =>
        input.Current.IsName("map") && input.Peek(1).Is("[") && input.AfterGroup(1)?.IsName("of") == true;

    private TypeSyntax Required()
    {
        var first = input.Current;
        if (input.Accept("Bool"))
            return new TypeSyntax.Named(first);
        if (first.Is("{"))
            return Enumeration();
        if (first.Is("set") || AtBounded("list") || AtBounded("bag"))
            return Collection();
        if (AtMap())
            return Map();
        if (first.Is("(") && !ContinuesBound(input.AfterGroup(0)))
            return Group();

        RefuseWhatIsNoType(first);
        return RangeOrName();
    }

    private void RefuseWhatIsNoType(Token first)
    {
        if (AtRecord() || AtBounded("symmetric") || (AtVariant() && !input.Declares("variant")))
            throw new ModelException(first.At, $"this type needs a name of its own: 'type T = {first.Text} ...;'");
        if (first.Text == "struct" && input.Peek(1).Kind == TokenKind.Name)
            throw new ModelException(first.At, $"mCRL2's 'struct a | b' is written '{{a, b}}'; {Habits.Variant}");
        if (first.Kind is TokenKind.Symbol or TokenKind.End && first.Text is not ("(" or "-"))
            throw input.Expected("a type");

        var next = input.Peek(1);
        var goesOn = next.Kind == TokenKind.Name || next.IsAny("(", "[") || (first.IsName("enum") && next.Is("{"));
        if (goesOn && !input.Declares(first.Text) && Habits.Type(first.Text) is { Length: > 0 } hint)
            throw input.Expected("a type", hint);
    }

    // Only the '..' tells a type's name from a constant that starts a range.
    private TypeSyntax RangeOrName()
    {
        var low = expressions.Bound();
        if (input.Accept(".."))
            return new TypeSyntax.Range(low, expressions.Bound());

        return low is ExprSyntax.Name { Indices: [] } name
            ? new TypeSyntax.Named(name.Token)
            : throw input.Expected("'..'");
    }

    private TypeSyntax.Collection Collection()
    {
        var keyword = input.Take();
        var capacity = input.Current.Is("(") ? Parenthesised() : null;
        var form = keyword.Is("set") ? "'set of T', or 'set(3) of T'" : $"'{keyword.Text}(3) of T'";
        var item = Item($"a {keyword.Text} is written {form}");
        return new TypeSyntax.Collection(keyword, capacity, item, input.From(keyword));
    }

    private TypeSyntax.Map Map()
    {
        var keyword = input.Take();
        input.Expect("[");
        var key = input.Nested(Type);
        input.Expect("]");
        return new TypeSyntax.Map(key, Item(Habits.Map), input.From(keyword));
    }

    private TypeSyntax Item(string form) =>
        input.AcceptName("of") ? input.Nested(Type) : throw input.Expected("'of'", $"; {form}");

    private TypeSyntax Group()
    {
        input.Expect("(");
        var inner = input.Nested(Type);
        input.Expect(")");
        return inner;
    }

    private ExprSyntax Parenthesised()
    {
        input.Expect("(");
        var inner = expressions.Expression();
        input.Expect(")");
        return inner;
    }

    private TypeSyntax.Variant Variant()
    {
        var keyword = input.Take();
        var cases = input.Enclosed("{", "}", Case);
        return cases.Count > 0
            ? new TypeSyntax.Variant(cases, input.From(keyword))
            : throw new ModelException(input.From(keyword), "a variant needs at least one case");
    }

    private CaseSyntax Case()
    {
        var name = input.ExpectName("the name of a case");
        var fields = input.Current.Is("(") ? input.Enclosed("(", ")", Field) : [];
        return input.Current.Is("|")
            ? throw input.Expected("',' or '}'", $"; {Habits.Variant}")
            : new CaseSyntax(name, fields, input.From(name));
    }

    private BinderSyntax Field()
    {
        var name = input.ExpectField();
        return input.Accept(":")
            ? new BinderSyntax(name, Type())
            : throw input.Expected("':'", "; each field has a name, as in 'from: Id'");
    }

    private TypeSyntax WithoutQuestionMark(TypeSyntax type) =>
        input.Current.Is("?")
            ? throw new ModelException(
                input.Current.At,
                "declare the type without the '?', and write 'T?' where it is used"
            )
            : type;

    private Token Value()
    {
        var name = input.ExpectName("the name of a value (a range is written 'low..high')");
        return input.Current.Is("(") ? throw input.Expected("',' or '}'", $"; {Habits.Variant}") : name;
    }

    private TypeSyntax.Enumeration Enumeration()
    {
        var first = input.Current;
        var values = input.Enclosed("{", "}", Value);
        if (values.Count == 0)
            throw new ModelException(input.From(first), "an enumeration needs at least one value");

        var enumeration = new TypeSyntax.Enumeration(values, input.From(first));
        input.Enumerations.Add(enumeration);
        return enumeration;
    }
}
