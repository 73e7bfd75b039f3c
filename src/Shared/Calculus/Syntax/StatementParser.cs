namespace GlobalVars.Calculus.Syntax;

/// <summary>
/// Parses blocks. The words that start statements are not reserved: what follows them tells them apart.
/// </summary>
internal sealed class StatementParser(TokenReader input, ExpressionParser expressions)
{
    public List<StatementSyntax> Block()
    {
        if (!input.Current.Is("{"))
            throw input.Expected("'{'", "; the statements of an 'if' or a 'for' stand in braces");

        input.Take();
        var statements = new List<StatementSyntax>();
        while (!input.Accept("}"))
        {
            var statement = input.Nested(Statement);
            statements.Add(statement);

            // The rest of the block is the body of a let.
            if (statement is StatementSyntax.Let)
                input.Deepen();

            var endsInBlock = statement is StatementSyntax.If or StatementSyntax.For;
            if (!input.Accept(";") && !endsInBlock && !input.Current.Is("}"))
                throw input.Expected("';' or '}'");
        }

        return statements;
    }

    private StatementSyntax Statement()
    {
        var first = input.Current;
        var isBeforeName = input.Peek(1).Kind == TokenKind.Name;
        if (first.Is("if"))
            return If();
        if (first.IsName("for") && isBeforeName)
            return For();
        if (first.IsName("let") && isBeforeName)
            return Let();
        if (first.IsName("assert") && !StartsTarget())
            return Assert();
        if (AtCall())
            return Call();

        return first.Kind == TokenKind.Name
            ? Store()
            : throw input.Expected("a statement", Habits.Statement(first.Text));
    }

    private bool StartsTarget() =>
        input.Peek(1).IsAny(":=", ".") || (input.Peek(1).Is("[") && input.AfterGroup(1)?.IsAny(":=", ".", "[") == true);

    // A word of another language, such as 'skip', gets its hint instead.
    private bool AtCall()
    {
        var name = input.Current;
        var isHabit = Habits.Statement(name.Text).Length > 0 && !input.Declares(name.Text);
        return name.Kind == TokenKind.Name && input.Peek(1).IsAny("(", ";", "}") && !isHabit;
    }

    private StatementSyntax.Call Call()
    {
        var name = input.Take();
        var arguments = input.Current.Is("(") ? input.Enclosed("(", ")", expressions.Expression) : [];
        if (input.Current.Is(":="))
            throw new ModelException(input.From(name), $"an array is indexed as {name.Text}[i]");

        return new StatementSyntax.Call(name, arguments, input.From(name));
    }

    private StatementSyntax.Assert Assert()
    {
        var keyword = input.Take();
        if (input.Current.Is("(") && input.LastInGroup()?.Kind == TokenKind.Quoted)
            throw new ModelException(keyword.At, "an assertion with a message is written 'assert c, \"text\"'");

        var condition = expressions.Expression();
        var at = input.From(keyword);
        if (!input.Accept(","))
            return new StatementSyntax.Assert(condition, Message: null, at);

        return input.Current.Kind == TokenKind.Quoted
            ? new StatementSyntax.Assert(condition, input.Take().Text, at)
            : throw input.Expected("a message in quotes", "; conditions are joined with '&&'");
    }

    private StatementSyntax.Store Store()
    {
        var first = input.Current;
        var target = expressions.Target();
        if (input.Accept(":="))
            return new StatementSyntax.Store(target, expressions.Expression());

        var variable = target.At.Text.TrimEnd('\'');
        var hint = input.Current.Text switch
        {
            "=" => $"; an assignment is written '{variable} := e'",
            "+" or "-" => $"; write it out, as in '{variable} := {variable} {input.Current.Text} 1'",
            "!" or "?" => $"; {Habits.Channel}",
            _ => Habits.Statement(first.Text),
        };
        throw input.Expected("':='", hint);
    }

    private StatementSyntax.If If()
    {
        var keyword = input.Take();
        var condition = expressions.Expression();
        var then = Block();

        var hasElse = input.Current.IsName("else") && input.Peek(1).IsAny("{", "if");
        if (!hasElse)
            return new StatementSyntax.If(keyword, condition, then, Otherwise: []);

        input.Take();
        return new StatementSyntax.If(keyword, condition, then, input.Current.Is("if") ? [input.Nested(If)] : Block());
    }

    private StatementSyntax For()
    {
        var keyword = input.Take();
        if (!input.Peek(1).IsAny(":", ",") && !input.Peek(1).IsName("in"))
            throw new ModelException(
                keyword.At,
                "a loop is written 'for i: T { ... }', as in 'for i: 0..N-1 { a[i] := 0 }'"
            );

        var binders = expressions.Binders.OverTypesOrSources();
        var head = input.From(keyword);
        var body = Block();
        foreach (var binder in Enumerable.Reverse(binders))
            body = [new StatementSyntax.For(binder, body, head)];

        return body[0];
    }

    private StatementSyntax.Let Let()
    {
        input.Take();
        var name = input.Take();
        input.Expect("=");
        return new StatementSyntax.Let(name, expressions.Expression());
    }
}
