using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>Binds formulas for an <c>.aut</c> file, which declares nothing: an action is known if a label has its name.</summary>
internal sealed class AutLabelBinder(IEnumerable<string> labels)
{
    private readonly ExpressionBinder _expressions = new(new Symbols());
    private readonly Lazy<HashSet<(string Name, int Arity)>> _actions = new(() =>
        [.. labels.Select(LabelPattern.Split).Select(l => (l.Name, l.Arguments.Count))]
    );

    public Formula BindFormula(SourceText source)
    {
        var parsed = Parser.Expression(source);
        return parsed.Enumerations.Count == 0
            ? new FormulaBinder(_expressions, Bind).Bind(parsed.Root)
            : throw new ModelException(parsed.Enumerations[0].At, "an .aut file has no enumerations to range over");
    }

    private LabelSet Bind(PathSyntax syntax, Scope? scope)
    {
        // A name that nothing binds stands for itself.
        Expr? Argument(ExprSyntax? argument) =>
            argument is ExprSyntax.Name { Indices: [], Token.Text: var word } && Scope.Find(scope, word) is null
                ? Expr.Constant(new Sort(word, [word]), 0)
            : argument is null ? null
            : _expressions.Bind(argument, scope);

        if (syntax is PathSyntax.Assign assign)
            return new LabelSet.Assign(
                assign.Variable?.Text,
                null,
                assign.Indices.Count == 0 ? null : [.. assign.Indices.Select(Argument)],
                Argument(assign.Value)
            );
        var (name, arguments, _) = (PathSyntax.Action)syntax;
        var arities = _actions.Value.Where(a => a.Name == name.Text).Select(a => a.Arity).ToList();
        if (arities.Count == 0)
        {
            var near = Spelling.Suggest(name.Text, _actions.Value.Select(a => a.Name).Append("true"));
            throw new ModelException(
                name.At,
                $"unknown action '{name.Text}'{(near.Length > 0 ? near : "; any other label is written in quotes")}"
            );
        }
        if (arguments is not null && !arities.Contains(arguments.Count))
            ExpressionBinder.CheckArity(name.Text, arities[0], arguments.Count, syntax.At);
        return new LabelSet.Action(name.Text, null, arguments?.Select(Argument).ToArray());
    }
}
