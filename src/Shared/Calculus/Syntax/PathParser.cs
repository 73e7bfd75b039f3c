namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses what stands between the brackets of a modality: regular paths over label sets.</summary>
internal sealed class PathParser(TokenReader input, ExpressionParser expressions)
{
    public PathSyntax Path() => Joined("+", () => Joined(".", () => input.Nested(Repeated)));

    private static bool StartsPath(Token token) =>
        token.Kind is TokenKind.Name or TokenKind.Quoted or TokenKind.Keyword
        || token.Is("(")
        || token.Is("{")
        || token.Is("!");

    private PathSyntax Joined(string symbol, Func<PathSyntax> operand)
    {
        var first = input.Current;
        var operands = input.Separated(symbol, operand);
        return operands.Count == 1 ? operands[0] : new PathSyntax.Apply(symbol, operands, input.From(first));
    }

    private PathSyntax Repeated()
    {
        var first = input.Current;
        var path = Joined("||", () => Joined("&&", Primary));
        while (input.Current.Is("*") || (input.Current.Is("+") && !StartsPath(input.Peek(1))))
        {
            input.Deepen();
            path = new PathSyntax.Apply(input.Take().Text, [path], input.From(first));
        }
        return path;
    }

    private PathSyntax Primary()
    {
        var first = input.Current;
        if (first.Kind == TokenKind.Quoted || first.Is("true") || first.Is("false") || first.Is("tau"))
            return new PathSyntax.Literal(input.Take());
        if (input.Accept("!"))
            return new PathSyntax.Apply("!", [input.Nested(Primary)], input.From(first));
        if (first.Is("{"))
            return new PathSyntax.Apply("||", input.Enclosed("{", "}", Path), input.From(first));
        if (input.Accept("assign"))
            return Assignment(first);
        if (input.Accept("("))
        {
            var inner = Path();
            input.Expect(")");
            return inner;
        }
        var name = input.ExpectName("an action, 'true' or another label set");
        return new PathSyntax.Action(
            name,
            input.Current.Is("(") ? input.Enclosed("(", ")", Argument) : null,
            input.From(first)
        );
    }

    private PathSyntax.Assign Assignment(Token first)
    {
        if (!input.Accept("("))
            return new PathSyntax.Assign(null, [], null, first.At);
        Token? variable = input.Accept("_") ? null : input.ExpectName("a variable or '_'");
        var indices = variable is null ? [] : expressions.Indices(Argument);
        input.Expect(",");
        var value = Argument();
        input.Expect(")");
        return new PathSyntax.Assign(variable, indices, value, input.From(first));
    }

    private ExprSyntax? Argument() => input.Accept("_") ? null : expressions.Expression();
}
