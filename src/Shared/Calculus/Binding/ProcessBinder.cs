using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves names in process terms. A faulty part is reported and binding goes on with the rest.</summary>
internal sealed class ProcessBinder(Model model, Symbols symbols, ExpressionBinder expressions)
{
    private const string ReadIdiom = "; read it in a step first, as in 'sum d: D . ($ = d) -> read(d).P(d)'";

    private readonly Dictionary<string, int> _nameSets = [];

    public Term Bind(ProcessSyntax? syntax, Scope? scope)
    {
        var term = Term.Delta;
        if (syntax is not null)
            symbols.Attempt(() => term = BindOrThrow(syntax, scope));
        return term;
    }

    private Term BindOrThrow(ProcessSyntax syntax, Scope? scope)
    {
        switch (syntax)
        {
            case ProcessSyntax.Named named:
                return Named(named, Bind(named.Next, scope), scope);
            case ProcessSyntax.Assign assign:
                var next = Bind(assign.Next, scope);
                var (variable, indices) = expressions.Target(assign.Target, scope);
                return new Term(
                    TermKind.Assign,
                    variable.Index,
                    [.. indices, expressions.Bind(assign.Value, scope, variable.Domain.Sort)],
                    [next],
                    syntax.At
                );
            case ProcessSyntax.Guard guard:
                var body = Bind(guard.Body, scope);
                return new Term(
                    TermKind.Guard,
                    0,
                    [expressions.Bind(guard.Condition, scope, Sort.Bool)],
                    [body],
                    syntax.At
                );
            case ProcessSyntax.Composition composition:
                return new Term(
                    composition.Parallel ? TermKind.Parallel : TermKind.Choice,
                    0,
                    [],
                    [.. composition.Parts.Select(p => Bind(p, scope))],
                    syntax.At
                );
            case ProcessSyntax.Binder binder:
                var (low, high) = expressions.Bounds(binder.Bound.Type, scope);
                var inner = new Scope(binder.Bound.Name.Text, low.Sort, scope);
                return new Term(
                    binder.Parallel ? TermKind.Par : TermKind.Sum,
                    inner.Slot,
                    [low, high],
                    [Bind(binder.Body, inner)],
                    syntax.At
                )
                {
                    Name = inner.Name,
                };
            case ProcessSyntax.Scope names:
                var scoped = Bind(names.Body, scope);
                return new Term(names.Hide ? TermKind.Hide : TermKind.Encap, NameSet(names), [], [scoped], syntax.At);
            default:
                return Term.Delta;
        }
    }

    private Term Named(ProcessSyntax.Named syntax, Term next, Scope? scope)
    {
        if (syntax.Name.Is("tau"))
            return new Term(TermKind.Tau, 0, [], [next], syntax.At);
        var name = syntax.Name.Text;
        var symbol = symbols.Resolve(
            syntax.Name,
            "action or process",
            [SymbolKind.Action, SymbolKind.Process],
            ["delta", "tau"]
        );
        var index = symbol.Meaning<int>(syntax.At);
        if (symbol.Kind == SymbolKind.Action)
        {
            var domains = model.Actions[index].Parameters;
            ExpressionBinder.CheckArity(name, domains.Length, syntax.Arguments.Count, syntax.At);
            return new Term(
                TermKind.Action,
                index,
                [.. syntax.Arguments.Select((a, i) => expressions.Bind(a, scope, domains[i].Sort))],
                [next],
                syntax.At
            );
        }
        if (syntax.Next is not null)
            throw new ModelException(
                syntax.At,
                $"nothing can follow the call of '{name}': there is no sequential composition, so call what comes next at the end of '{name}'"
            );
        var parameters = model.Processes[index].Parameters;
        ExpressionBinder.CheckArity(name, parameters.Length, syntax.Arguments.Count, syntax.At);
        var arguments = syntax.Arguments.Select(
            (a, i) => expressions.Constant(a, scope, parameters[i].Low.Sort, "the argument of a call", ReadIdiom)
        );
        return new Term(TermKind.Call, index, [.. arguments], [], syntax.At);
    }

    // Equal sets get one number, so that terms which differ only in how a set is written are one state.
    private int NameSet(ProcessSyntax.Scope syntax)
    {
        var members = syntax
            .Names.Select(name =>
                syntax.Hide
                    ? symbols.Resolve(name, "action or variable", [SymbolKind.Action, SymbolKind.Variable])
                    : symbols.Resolve(name, "action", [SymbolKind.Action])
            )
            .Distinct()
            .ToList();
        var set = new NameSet(
            [.. members.Where(m => m.Kind == SymbolKind.Action).Select(m => m.Meaning<int>(syntax.At)).Order()],
            [
                .. members
                    .Where(m => m.Kind == SymbolKind.Variable)
                    .Select(m => m.Meaning<Variable>(syntax.At).Index)
                    .Order(),
            ]
        );
        var key = $"{string.Join(',', set.Actions)};{string.Join(',', set.Variables)}";
        if (_nameSets.TryAdd(key, model.NameSets.Count))
            model.NameSets.Add(set);
        return _nameSets[key];
    }
}
