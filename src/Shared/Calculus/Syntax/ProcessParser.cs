namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses process terms: one method for each level of precedence, loosest first.</summary>
internal sealed class ProcessParser(TokenReader input, ExpressionParser expressions)
{
    private const string GuardHint = "a guard stands in parentheses: '(condition) -> P'";

    public ProcessSyntax Process() => Composition("+", Parallel);

    private ProcessSyntax Parallel() => Composition("||", () => input.Nested(Unit));

    private ProcessSyntax Composition(string symbol, Func<ProcessSyntax> part)
    {
        var first = input.Current;
        var parts = input.Separated(symbol, part);
        return parts.Count == 1 ? parts[0] : new ProcessSyntax.Composition(symbol, parts, input.From(first));
    }

    private ProcessSyntax Unit()
    {
        var first = input.Current;
        if (first.Is("("))
            return input.AfterGroup?.Is("->") == true ? Guard() : WithoutContinuation(Group());
        if (input.Accept("delta"))
            return WithoutContinuation(new ProcessSyntax.Delta(first.At));
        if (input.Accept("tau"))
            return new ProcessSyntax.Named(first, [], Continuation(), first.At);
        if (first.Is("assign"))
            return Assignment();
        if (first.IsAny("encap", "hide"))
            return WithoutContinuation(Scope());
        if (first.IsAny("sum", "par"))
            return Binder();
        if (first.Kind == TokenKind.Name)
            return Named();
        throw input.Expected("a process", HintFor(first));
    }

    private static string HintFor(Token token)
    {
        if (token.Is("comm"))
            return "; communication is declared once, as 'comm a | b -> c;'";
        var startsCondition = token.IsAny("!", "true", "false") || token.Kind == TokenKind.Number;
        return startsCondition ? $"; {GuardHint}" : "";
    }

    private ProcessSyntax? Continuation() => input.Accept(".") ? input.Nested(Unit) : null;

    private ProcessSyntax WithoutContinuation(ProcessSyntax unit)
    {
        const string NoSequence =
            "only a single step can stand before '.'; "
            + "there is no sequential composition, so write '(a + b).P' as 'a.P + b.P'";
        return input.Current.Is(".") ? throw new ModelException(input.Current.At, NoSequence) : unit;
    }

    private ProcessSyntax Group()
    {
        input.Expect("(");
        var inner = Process();
        input.Expect(")");
        return inner;
    }

    private ProcessSyntax.Guard Guard()
    {
        var first = input.Expect("(");
        var condition = expressions.Expression();
        input.Expect(")");
        var head = input.From(first);
        input.Expect("->");
        return new ProcessSyntax.Guard(condition, input.Nested(Unit), head);
    }

    private ProcessSyntax.Assign Assignment()
    {
        var keyword = input.Take();
        input.Expect("(");
        var target = expressions.Name();
        input.Expect(",");
        var value = expressions.Expression();
        input.Expect(")");
        var head = input.From(keyword);
        return new ProcessSyntax.Assign(target, value, Continuation(), head);
    }

    private ProcessSyntax.Scope Scope()
    {
        var keyword = input.Take();
        input.Expect("(");
        var names = input.Enclosed("{", "}", () => input.ExpectName("a name"));
        input.Expect(",");
        var body = Process();
        input.Expect(")");
        return new ProcessSyntax.Scope(keyword, names, body);
    }

    private ProcessSyntax.Binder Binder()
    {
        var keyword = input.Take();
        var binder = expressions.Binder();
        var head = input.From(keyword);
        input.Expect(".");
        return new ProcessSyntax.Binder(keyword, binder, input.Nested(Unit), head);
    }

    private ProcessSyntax.Named Named()
    {
        var name = input.Take();
        if (input.Peek(1).Is("{") && Mcrl2OperatorHint(name.Text) is { } hint)
            throw new ModelException(name.At, hint);

        var arguments = input.Current.Is("(") ? input.Enclosed("(", ")", expressions.Expression) : [];
        var head = input.From(name);
        var isIndexed = arguments.Count == 0 && expressions.Indices(expressions.Expression).Count > 0;

        // The rest are habits from other languages, in which the name starts something else than a step or a call.
        if (input.Current.Is(":="))
        {
            var target = input.From(name);
            throw new ModelException(target, $"an assignment is a step written 'assign({target.Text}, value)'");
        }
        if (isIndexed || input.Current.IsComparison || input.Current.IsAny("->", "&&"))
            throw new ModelException(input.From(name), GuardHint);
        if (input.Current.Is("|"))
            throw new ModelException(input.Current.At, "there are no multi-actions; parallel composition is '||'");

        return new ProcessSyntax.Named(name, arguments, Continuation(), head);
    }

    private static string? Mcrl2OperatorHint(string name) =>
        name switch
        {
            "allow" => "there is no 'allow'; list the actions to forbid in 'encap({...}, P)'",
            "block" => "mCRL2's 'block' is written 'encap({...}, P)'",
            "rename" => "there is no 'rename'; 'hide({...}, P)' turns steps into tau",
            _ => null,
        };
}
