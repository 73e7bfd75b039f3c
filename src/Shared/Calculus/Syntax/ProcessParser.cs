namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses process terms.</summary>
internal sealed class ProcessParser(TokenReader input, ExpressionParser expressions)
{
    private const string GuardHint = "a guard stands in parentheses: '(condition) -> P'";

    public ProcessSyntax Process() => Composition("+", () => Composition("||", () => input.Nested(Unit)));

    private ProcessSyntax Composition(string symbol, Func<ProcessSyntax> part)
    {
        var first = input.Current;
        var parts = input.Separated(symbol, part);
        return parts.Count == 1 ? parts[0] : new ProcessSyntax.Composition(symbol == "||", parts, input.From(first));
    }

    private ProcessSyntax Unit()
    {
        var first = input.Current;
        if (first.Is("("))
            return input.AfterGroup?.Is("->") == true ? Guard() : Closed(Group());
        if (input.Accept("delta"))
            return Closed(new ProcessSyntax.Delta(first.At));
        if (input.Accept("tau"))
            return new ProcessSyntax.Named(first, [], Next(), first.At);
        if (input.Accept("assign"))
            return Assignment(first);
        if (input.Accept("encap") || input.Accept("hide"))
            return Closed(Scope(first));
        if (input.Accept("sum") || input.Accept("par"))
        {
            var binder = expressions.Binder();
            var head = input.From(first);
            input.Expect(".");
            return new ProcessSyntax.Binder(first.Is("par"), binder, input.Nested(Unit), head);
        }
        if (first.Kind == TokenKind.Name)
            return Named();
        throw input.Expected(
            "a process",
            first.Is("comm") ? "; communication is declared once, as 'comm a | b -> c;'"
                : first.Is("!") || first.Is("true") || first.Is("false") || first.Kind == TokenKind.Number
                    ? $"; {GuardHint}"
                : ""
        );
    }

    private ProcessSyntax? Next() => input.Accept(".") ? input.Nested(Unit) : null;

    private ProcessSyntax Closed(ProcessSyntax unit) =>
        input.Current.Is(".")
            ? throw new ModelException(
                input.Current.At,
                "only a single step can stand before '.'; there is no sequential composition, so write '(a + b).P' as 'a.P + b.P'"
            )
            : unit;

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

    private ProcessSyntax.Assign Assignment(Token first)
    {
        input.Expect("(");
        var target = expressions.Name();
        input.Expect(",");
        var value = expressions.Expression();
        input.Expect(")");
        var head = input.From(first);
        return new ProcessSyntax.Assign(target, value, Next(), head);
    }

    private ProcessSyntax.Scope Scope(Token first)
    {
        input.Expect("(");
        var names = input.Enclosed("{", "}", () => input.ExpectName("a name"));
        input.Expect(",");
        var body = Process();
        input.Expect(")");
        return new ProcessSyntax.Scope(first.Is("hide"), names, body, first.At);
    }

    private ProcessSyntax.Named Named()
    {
        var name = input.Take();
        if (input.Peek(1).Is("{") && name.Text is "allow" or "block" or "rename")
        {
            throw new ModelException(
                name.At,
                name.Text switch
                {
                    "allow" => "there is no 'allow'; list the actions to forbid in 'encap({...}, P)'",
                    "block" => "mCRL2's 'block' is written 'encap({...}, P)'",
                    _ => "there is no 'rename'; 'hide({...}, P)' turns steps into tau",
                }
            );
        }
        var arguments = input.Current.Is("(") ? input.Enclosed("(", ")", expressions.Expression) : [];
        var head = input.From(name);
        if (input.Current.Is("[") && arguments.Count == 0)
            expressions.Indices(expressions.Expression);
        if (input.Current.Is(":="))
            throw new ModelException(
                input.From(name),
                $"an assignment is a step written 'assign({input.From(name).Text}, value)'"
            );
        if (
            input.From(name) != head
            || (
                input.Current.Kind is TokenKind.Symbol
                && input.Current.Text is "->" or "=" or "!=" or "<" or "<=" or ">" or ">=" or "&&"
            )
        )
            throw new ModelException(input.From(name), GuardHint);
        if (input.Current.Is("|"))
            throw new ModelException(input.Current.At, "there are no multi-actions; parallel composition is '||'");
        return new ProcessSyntax.Named(name, arguments, Next(), head);
    }
}
