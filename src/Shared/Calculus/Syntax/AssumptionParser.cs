namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses what follows <c>assuming</c>.</summary>
internal sealed class AssumptionParser(TokenReader input, ExpressionParser expressions)
{
    public AssumptionSyntax Assumption()
    {
        var first = input.Current;
        var binders = new List<BinderSyntax>();
        while (input.Accept("forall"))
        {
            input.Deepen();
            binders.AddRange(expressions.Binders.OverTypes());
            input.Expect(".");
        }

        var kind = input.Current;
        if (input.AcceptName("justness"))
        {
            Token? blocking = input.Current.Is("(")
                ? Parenthesised(() => input.ExpectName("a kind of justness"))
                : null;
            return new AssumptionSyntax(binders, kind, Labels: null, blocking, input.From(first));
        }

        if (input.AcceptName("changing"))
            return new AssumptionSyntax(binders, kind, Labels: null, Blocking: null, input.From(first));

        if (!input.AcceptName("optional") && !input.AcceptName("weak") && !input.AcceptName("strong"))
            throw input.Expected("an assumption (optional, weak, strong, justness, changing)");

        var labels = Parenthesised(new PathParser(input, expressions).Path);
        return new AssumptionSyntax(binders, kind, labels, Blocking: null, input.From(first));
    }

    private T Parenthesised<T>(Func<T> parse)
    {
        input.Expect("(");
        var inner = parse();
        input.Expect(")");
        return inner;
    }
}
