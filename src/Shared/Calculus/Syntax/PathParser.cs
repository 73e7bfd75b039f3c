namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses what stands between the brackets of a modality: regular paths over label sets.</summary>
internal sealed class PathParser(TokenReader input, ExpressionParser expressions)
{
    public PathSyntax Path() => Joined("+", Sequence);

    private static bool StartsPath(Token token) =>
        token.Kind is TokenKind.Name or TokenKind.Quoted or TokenKind.Keyword || token.IsAny("(", "{", "!");

    private PathSyntax Sequence() => Joined(".", () => input.Nested(Repeated));

    private PathSyntax Repeated()
    {
        var first = input.Current;
        var path = Union();
        while (AtRepetition())
        {
            input.Deepen();
            path = new PathSyntax.Apply(input.Take().Text, [path], input.From(first));
        }
        return path;
    }

    // A '+' is the postfix one if no path can start after it.
    private bool AtRepetition() => input.Current.Is("*") || (input.Current.Is("+") && !StartsPath(input.Peek(1)));

    private PathSyntax Union() => Joined("||", Intersection);

    private PathSyntax Intersection() => Joined("&&", Primary);

    private PathSyntax Joined(string symbol, Func<PathSyntax> operand)
    {
        var first = input.Current;
        var operands = input.Separated(symbol, operand);
        return operands.Count == 1 ? operands[0] : new PathSyntax.Apply(symbol, operands, input.From(first));
    }

    private PathSyntax Primary()
    {
        var first = input.Current;
        if (first.Kind == TokenKind.Quoted || first.IsAny("true", "false", "tau"))
            return new PathSyntax.Literal(input.Take());
        if (input.Accept("!"))
            return new PathSyntax.Apply("!", [input.Nested(Primary)], input.From(first));
        if (first.Is("{"))
            return new PathSyntax.Apply("||", input.Enclosed("{", "}", Path), input.From(first));
        if (first.Is("assign"))
            return Assignment();
        if (input.Accept("("))
        {
            var inner = Path();
            input.Expect(")");
            return inner;
        }

        var name = input.ExpectName("an action, 'true' or another label set");
        var arguments = input.Current.Is("(") ? input.Enclosed("(", ")", Argument) : null;
        return new PathSyntax.Action(name, arguments, input.From(first));
    }

    private PathSyntax.Assign Assignment()
    {
        var keyword = input.Take();
        if (!input.Accept("("))
            return new PathSyntax.Assign(Variable: null, Indices: [], Value: null, keyword.At);

        Token? variable = input.Accept("_") ? null : input.ExpectName("a variable or '_'");
        var indices = variable is null ? [] : expressions.Indices(Argument);
        input.Expect(",");
        var value = Argument();
        input.Expect(")");
        return new PathSyntax.Assign(variable, indices, value, input.From(keyword));
    }

    private ExprSyntax? Argument() => input.Accept("_") ? null : expressions.Expression();
}
