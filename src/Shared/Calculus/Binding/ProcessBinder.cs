using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in process terms. A faulty part is reported and binding goes on with the rest.</summary>
internal sealed class ProcessBinder(
    Model model,
    Symbols symbols,
    ExpressionBinder expressions,
    StatementBinder statements,
    LabelAllowance labels
)
{
    private readonly Dictionary<string, int> _nameSetNumbers = [];

    /// <param name="syntax">Null for the <c>delta</c> that follows a last step.</param>
    public Term Bind(ProcessSyntax? syntax, Scope? scope)
    {
        var term = Term.Delta;
        if (syntax is not null)
            symbols.Attempt(() => term = BindOrThrow(syntax, scope));
        return term;
    }

    private static string ReadFirst(string read) => $"give its value a name first, as in 'let v = {read} in P(v)'";

    // Each binds its body before its head, so that a fault in the head does not hide those in the body.
    private Term BindOrThrow(ProcessSyntax syntax, Scope? scope) =>
        syntax switch
        {
            ProcessSyntax.Silent silent => new Term(
                TermKind.Tau,
                0,
                [],
                Parts(Bind(silent.Next, scope), silent.Block, scope),
                silent.At
            ),
            ProcessSyntax.Named named => Named(named, Bind(named.Next, scope), scope),
            ProcessSyntax.Assign assign => Assignment(assign, Bind(assign.Next, scope), scope),
            ProcessSyntax.Guard guard => Guard(guard, Bind(guard.Body, scope), Bind(guard.Otherwise, scope), scope),
            ProcessSyntax.Let let => Let(let, scope),
            ProcessSyntax.Scope names => Restriction(names, Bind(names.Body, scope)),
            ProcessSyntax.Composition composition => Composition(composition, scope),
            ProcessSyntax.Binder binder => Binder(binder, scope),
            _ => Term.Delta,
        };

    private Term[] Parts(Term next, List<StatementSyntax>? block, Scope? scope) =>
        block is null ? [next] : [next, statements.Block(block, scope)];

    private Term Named(ProcessSyntax.Named syntax, Term next, Scope? scope)
    {
        var symbol = symbols.Resolve(
            syntax.Name,
            "action or process",
            [SymbolKind.Action, SymbolKind.Process],
            ["delta", "tau"],
            Habits.Step
        );
        var number = symbol.Meaning<int>(syntax.At);
        return symbol.Kind == SymbolKind.Action ? Action(syntax, number, next, scope) : Call(syntax, number, scope);
    }

    private Term Action(ProcessSyntax.Named syntax, int action, Term next, Scope? scope)
    {
        var (name, domains) = model.Actions[action];
        if (syntax.Block is not null && model.Communications.Keys.Any(pair => pair.Action == action))
        {
            throw new ModelException(
                syntax.At,
                $"'{name}' is in a comm pair, so it cannot have a block; "
                    + "write the variables in a step before or after it"
            );
        }

        ExpressionBinder.CheckArity(name, domains.Length, syntax.Arguments.Count, syntax.At);
        var arguments = syntax.Arguments.Zip(domains, (argument, domain) =>
            expressions.Bind(argument, scope, domain.Sort)
        );
        return new Term(TermKind.Action, action, [.. arguments], Parts(next, syntax.Block, scope), syntax.At);
    }

    private Term Call(ProcessSyntax.Named syntax, int process, Scope? scope)
    {
        var (name, parameters, _) = model.Processes[process];
        if (syntax.Block is not null)
            throw new ModelException(
                syntax.At,
                $"a call takes no block; put the step before it: '{{ ... }}.{syntax.At.Text}'"
            );

        if (syntax.Next is not null)
        {
            throw new ModelException(
                syntax.At,
                $"nothing can follow the call of '{name}': there is no sequential composition, "
                    + $"so call what comes next at the end of '{name}'"
            );
        }
        ExpressionBinder.CheckArity(name, parameters.Length, syntax.Arguments.Count, syntax.At);

        Expr Argument(ExprSyntax argument, Parameter parameter) =>
            expressions.Constant(argument, scope, parameter.Extent.Sort, "the argument of a call", ReadFirst);

        return new Term(TermKind.Call, process, [.. syntax.Arguments.Zip(parameters, Argument)], [], syntax.At);
    }

    private Term Assignment(ProcessSyntax.Assign syntax, Term next, Scope? scope)
    {
        var (variable, indices) = expressions.Cell(
            syntax.Target,
            scope,
            $"a block can write a part: '{{ {syntax.Target.At.Text} := e }}'"
        );
        labels.AllowAssignments(variable, syntax.Target.At);
        var value = expressions.Bind(syntax.Value, scope, variable.Domain.Sort);
        return new Term(TermKind.Assign, variable.Index, [.. indices, value], [next], syntax.At);
    }

    // (c) -> P <> Q is (c) -> P + (!c) -> Q.
    private Term Guard(ProcessSyntax.Guard syntax, Term body, Term otherwise, Scope? scope)
    {
        var condition = expressions.Bind(syntax.Condition, scope, Sort.Bool);
        var then = new Term(TermKind.Guard, 0, [condition], [body], syntax.At);
        if (syntax.Otherwise is null)
            return then;

        var negation = new Expr(Op.Not, Sort.Bool, 0, [condition], condition.At);
        return new Term(
            TermKind.Choice,
            0,
            [],
            [then, new Term(TermKind.Guard, 0, [negation], [otherwise], syntax.At)],
            syntax.At
        );
    }

    private Term Let(ProcessSyntax.Let syntax, Scope? scope)
    {
        var value = expressions.Bind(syntax.Value, scope);
        var inner = symbols.Enter(syntax.Name, value.Domain, scope);
        return new Term(TermKind.Let, inner.Slot, [value], [Bind(syntax.Body, inner)], syntax.At) { Name = inner.Name };
    }

    private Term Composition(ProcessSyntax.Composition syntax, Scope? scope)
    {
        var kind = syntax.Operator == "||" ? TermKind.Parallel : TermKind.Choice;
        return new Term(kind, 0, [], [.. syntax.Parts.Select(part => Bind(part, scope))], syntax.At);
    }

    private Term Binder(ProcessSyntax.Binder syntax, Scope? scope)
    {
        var (inner, (low, high)) = expressions.Types.Bind(syntax.Bound, scope);
        var kind =
            syntax.Keyword.Is("par") ? TermKind.Par
            : low.IsSource ? TermKind.Pick
            : TermKind.Sum;
        return new Term(kind, inner.Slot, [low, high], [Bind(syntax.Body, inner)], syntax.At) { Name = inner.Name };
    }

    private Term Restriction(ProcessSyntax.Scope syntax, Term body)
    {
        var kind = syntax.Keyword.Is("hide") ? TermKind.Hide : TermKind.Encap;
        Symbol Resolve(Token name) =>
            kind == TermKind.Hide
                ? symbols.Resolve(name, "action or variable", [SymbolKind.Action, SymbolKind.Variable])
                : symbols.Resolve(name, "action", [SymbolKind.Action]);

        var members = syntax.Names.Select(Resolve).Distinct().ToLookup(member => member.Kind);
        var actions = members[SymbolKind.Action].Select(action => action.Meaning<int>(syntax.At));
        var variables = members[SymbolKind.Variable].Select(variable => variable.Meaning<Variable>(syntax.At).Index);
        var names = new NameSet([.. actions.Order()], [.. variables.Order()]);
        return new Term(kind, Number(names), [], [body], syntax.At);
    }

    // Equal sets get one number, so that terms which differ only in how a set is written are one state.
    private int Number(NameSet set)
    {
        var key = $"{string.Join(',', set.Actions)};{string.Join(',', set.Variables)}";
        if (_nameSetNumbers.TryAdd(key, model.NameSets.Count))
            model.NameSets.Add(set);
        return _nameSetNumbers[key];
    }
}
