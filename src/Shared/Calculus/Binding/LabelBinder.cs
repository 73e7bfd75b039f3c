using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>Binds the actions and assignments in label sets against a model's declarations.</summary>
internal sealed class LabelBinder(Model model, Symbols symbols, ExpressionBinder expressions)
{
    public LabelSet Bind(PathSyntax syntax, Scope? scope)
    {
        Expr? Argument(ExprSyntax? argument, Sort? sort) =>
            argument is null ? null : expressions.Constant(argument, scope, sort, "an argument in a label set");

        if (syntax is PathSyntax.Action action)
        {
            var symbol = model.Actions[
                symbols.Resolve(action.Name, "action", [SymbolKind.Action], ["true", "tau"]).Meaning<int>(syntax.At)
            ];
            if (action.Arguments is null)
                return new LabelSet.Action(symbol.Name, symbol.Parameters, null);
            ExpressionBinder.CheckArity(symbol.Name, symbol.Parameters.Length, action.Arguments.Count, syntax.At);
            return new LabelSet.Action(
                symbol.Name,
                symbol.Parameters,
                [.. action.Arguments.Select((a, i) => Argument(a, symbol.Parameters[i].Sort))]
            );
        }

        var assign = (PathSyntax.Assign)syntax;
        var variable = assign.Variable is { } name ? expressions.Variable(name, scope) : null;
        var value = Argument(assign.Value, variable?.Domain.Sort);
        Domain[]? domains = variable is null ? null : [.. variable.Axes, variable.Domain];
        if (variable is null || assign.Indices.Count == 0)
            return new LabelSet.Assign(variable?.Name, domains, null, value);
        ExpressionBinder.CheckIndexCount(variable, assign.Indices.Count, syntax.At);
        return new LabelSet.Assign(
            variable.Name,
            domains,
            [.. assign.Indices.Select((index, i) => Argument(index, variable.Axes[i].Sort))],
            value
        );
    }
}
