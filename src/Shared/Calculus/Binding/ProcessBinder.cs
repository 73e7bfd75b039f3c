using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in process terms. A faulty part is reported and binding goes on with the rest.</summary>
internal sealed class ProcessBinder(Model model, Symbols symbols, ExpressionBinder expressions)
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

    private static string ReadFirst(string read) =>
        $"read it in a step first, as in 'sum d: D . ({read} = d) -> read(d).P(d)'";

    // Each binds its body before its head, so that a fault in the head does not hide those in the body.
    private Term BindOrThrow(ProcessSyntax syntax, Scope? scope) =>
        syntax switch
        {
            ProcessSyntax.Named named => Named(named, Bind(named.Next, scope), scope),
            ProcessSyntax.Assign assign => Assignment(assign, Bind(assign.Next, scope), scope),
            ProcessSyntax.Guard guard => Guard(guard, Bind(guard.Body, scope), scope),
            ProcessSyntax.Scope names => Restriction(names, Bind(names.Body, scope)),
            ProcessSyntax.Composition composition => Composition(composition, scope),
            ProcessSyntax.Binder binder => Binder(binder, scope),
            _ => Term.Delta,
        };

    private Term Named(ProcessSyntax.Named syntax, Term next, Scope? scope)
    {
        if (syntax.Name.Is("tau"))
            return new Term(TermKind.Tau, 0, [], [next], syntax.At);

        var symbol = symbols.Resolve(
            syntax.Name,
            "action or process",
            [SymbolKind.Action, SymbolKind.Process],
            ["delta", "tau"]
        );
        var number = symbol.Meaning<int>(syntax.At);
        return symbol.Kind == SymbolKind.Action ? Action(syntax, number, next, scope) : Call(syntax, number, scope);
    }

    private Term Action(ProcessSyntax.Named syntax, int action, Term next, Scope? scope)
    {
        var (name, domains) = model.Actions[action];
        ExpressionBinder.CheckArity(name, domains.Length, syntax.Arguments.Count, syntax.At);
        var arguments = syntax.Arguments.Zip(domains, (argument, domain) =>
            expressions.Bind(argument, scope, domain.Sort)
        );
        return new Term(TermKind.Action, action, [.. arguments], [next], syntax.At);
    }

    private Term Call(ProcessSyntax.Named syntax, int process, Scope? scope)
    {
        var (name, parameters, _) = model.Processes[process];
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
            expressions.Constant(argument, scope, parameter.Low.Sort, "the argument of a call", ReadFirst);

        return new Term(TermKind.Call, process, [.. syntax.Arguments.Zip(parameters, Argument)], [], syntax.At);
    }

    private Term Assignment(ProcessSyntax.Assign syntax, Term next, Scope? scope)
    {
        var (variable, indices) = expressions.Target(syntax.Target, scope);
        var value = expressions.Bind(syntax.Value, scope, variable.Domain.Sort);
        return new Term(TermKind.Assign, variable.Index, [.. indices, value], [next], syntax.At);
    }

    private Term Guard(ProcessSyntax.Guard syntax, Term body, Scope? scope) =>
        new(TermKind.Guard, 0, [expressions.Bind(syntax.Condition, scope, Sort.Bool)], [body], syntax.At);

    private Term Composition(ProcessSyntax.Composition syntax, Scope? scope)
    {
        var kind = syntax.Operator == "||" ? TermKind.Parallel : TermKind.Choice;
        return new Term(kind, 0, [], [.. syntax.Parts.Select(part => Bind(part, scope))], syntax.At);
    }

    private Term Binder(ProcessSyntax.Binder syntax, Scope? scope)
    {
        var kind = syntax.Keyword.Is("par") ? TermKind.Par : TermKind.Sum;
        var (low, high) = expressions.Bounds(syntax.Bound.Type, scope);
        var inner = new Scope(syntax.Bound.Name.Text, low.Sort, scope);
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
