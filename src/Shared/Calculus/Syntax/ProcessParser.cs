namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses process terms: one method for each level of precedence, loosest first.</summary>
internal sealed class ProcessParser(TokenReader input, ExpressionParser expressions)
{
    private readonly StatementParser _statements = new(input, expressions);

    public ProcessSyntax Process() => Composition("+", Parallel);

    private static string HintFor(Token token)
    {
        if (token.Is("comm"))
            return "; communication is declared once, as 'comm a | b -> c;'";
        if (token.Is("if"))
            return "; a process chooses with '(c) -> P <> Q', and 'if' stands in blocks and expressions";
        if (token.Is("exists"))
            return "; a choice over a type is written 'sum x: T . P'";

        var startsCondition = token.IsAny("!", "true", "false") || token.Kind == TokenKind.Number;
        return startsCondition ? $"; {Habits.Guard}" : "";
    }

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
            return input.AfterGroup(0)?.Is("->") == true ? Guard() : WithoutContinuation(Group());
        if (input.Accept("delta"))
            return WithoutContinuation(new ProcessSyntax.Delta(first.At));
        if (input.Accept("tau") || first.Is("{"))
            return new ProcessSyntax.Silent(Block(), Continuation(), first.At);
        if (first.Is("assign"))
            return Assignment();
        if (first.IsAny("encap", "hide"))
            return WithoutContinuation(Scope());
        if (first.IsAny("sum", "par"))
            return Binder();
        if (first.IsName("let") && input.Peek(1).Kind == TokenKind.Name)
            return Let();
        if (first.Kind == TokenKind.Name)
            return Named();

        throw input.Expected("a process", HintFor(first));
    }

    private List<StatementSyntax>? Block() => input.Current.Is("{") ? _statements.Block() : null;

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

        var then = input.Nested(Unit);
        var otherwise = input.Accept("<>") ? input.Nested(Unit) : null;
        return new ProcessSyntax.Guard(condition, then, otherwise, head);
    }

    private ProcessSyntax.Let Let()
    {
        var (name, value, head) = expressions.LetHead();
        return new ProcessSyntax.Let(name, value, input.Nested(Unit), head);
    }

    private ProcessSyntax.Assign Assignment()
    {
        var keyword = input.Take();
        input.Expect("(");
        var target = expressions.Target();
        input.Expect(",");
        var value = expressions.Expression();
        if (!input.Accept(")"))
            throw input.Expected("')'", input.Current.Is(",") ? $"; {Habits.Block}" : "");

        var head = input.From(keyword);
        if (input.Current.Is("{"))
            throw new ModelException(input.Current.At, $"an 'assign' takes no block; {Habits.Block}");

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

    private ProcessSyntax Binder()
    {
        var keyword = input.Take();
        var binders = keyword.Is("par") ? expressions.Binders.OverTypes() : expressions.Binders.OverTypesOrSources();
        var head = input.From(keyword);
        input.Expect(".");
        var body = input.Nested(Unit);
        return Enumerable
            .Reverse(binders)
            .Aggregate(body, (inner, binder) => new ProcessSyntax.Binder(keyword, binder, inner, head));
    }

    private ProcessSyntax.Named Named()
    {
        var name = input.Take();
        if (!input.Declares(name.Text) && Habits.Step(name.Text) is { Length: > 0 } hint)
            throw new ModelException(name.At, $"unknown action or process '{name.Text}'{hint}");

        var arguments = input.Current.Is("(") ? input.Enclosed("(", ")", expressions.Expression) : [];
        var head = input.From(name);
        var isIndexed = arguments.Count == 0 && expressions.Indices(expressions.Expression).Count > 0;
        RefuseOtherLanguages(name, isIndexed);
        return new ProcessSyntax.Named(name, arguments, Block(), Continuation(), head);
    }

    // In those, a name can start something else than a step or a call.
    private void RefuseOtherLanguages(Token name, bool isIndexed)
    {
        var written = input.From(name);
        if (input.Current.Is(":=") || (input.Current.Is(".") && input.Peek(2).Is(":=")))
        {
            throw new ModelException(
                written,
                $"an assignment stands in a block, as in '{{ {written.Text} := value }}', "
                    + $"or is a step written 'assign({written.Text}, value)'"
            );
        }

        if (input.Current.IsAny("!", "?"))
            throw new ModelException(
                input.Current.At,
                $"there is no '{input.Current.Text}' for channels; {Habits.Channel}"
            );
        if (name.Text.EndsWith('\'') && input.Current.Is("="))
            throw new ModelException(written, $"this is no step{Habits.Value(name.Text)}");
        if (
            isIndexed
            || input.Current.IsComparison
            || input.Current.IsAny("->", "&&")
            || input.Current.IsName("in")
            || input.Current.IsName("is")
        )
            throw new ModelException(written, Habits.Guard);
        if (input.Current.Is("|"))
            throw new ModelException(input.Current.At, "there are no multi-actions; parallel composition is '||'");
    }
}
