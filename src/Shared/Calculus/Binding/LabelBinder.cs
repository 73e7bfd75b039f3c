using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Binds the actions and assignments in label sets against a model's declarations.</summary>
internal sealed class LabelBinder(Model model, Symbols symbols, ExpressionBinder expressions)
{
    public LabelSet Bind(PathSyntax syntax, Scope? scope) =>
        syntax is PathSyntax.Action action ? Action(action, scope) : Assignment((PathSyntax.Assign)syntax, scope);

    private LabelSet.Action Action(PathSyntax.Action syntax, Scope? scope)
    {
        var symbol = symbols.Resolve(syntax.Name, "action", [SymbolKind.Action], ["true", "tau"]);
        var (name, parameters) = model.Actions[symbol.Meaning<int>(syntax.At)];
        if (syntax.Arguments is null)
            return new LabelSet.Action(name, parameters, Arguments: null);

        ExpressionBinder.CheckArity(name, parameters.Length, syntax.Arguments.Count, syntax.At);
        return new LabelSet.Action(name, parameters, Arguments(syntax.Arguments, parameters, scope));
    }

    private LabelSet.Assign Assignment(PathSyntax.Assign syntax, Scope? scope)
    {
        var variable = syntax.Variable is { } name ? expressions.Variable(name, scope) : null;
        var value = Argument(syntax.Value, variable?.Domain.Sort, scope);
        if (variable is null || syntax.Indices.Count == 0)
            return new LabelSet.Assign(variable?.Name, variable?.AssignmentDomains, Indices: null, value);

        ExpressionBinder.CheckIndexCount(variable, syntax.Indices.Count, syntax.At);
        var indices = Arguments(syntax.Indices, variable.Axes, scope);
        return new LabelSet.Assign(variable.Name, variable.AssignmentDomains, indices, value);
    }

    private Expr?[] Arguments(List<ExprSyntax?> arguments, Domain[] domains, Scope? scope) =>
        [.. arguments.Zip(domains, (argument, domain) => Argument(argument, domain.Sort, scope))];

    private Expr? Argument(ExprSyntax? syntax, Sort? sort, Scope? scope) =>
        syntax is null ? null : expressions.Constant(syntax, scope, sort, "an argument in a label set");
}
