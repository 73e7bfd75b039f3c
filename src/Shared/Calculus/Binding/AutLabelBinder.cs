using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Binds formulas for an <c>.aut</c> file, which declares nothing: an action is known if a label has its name.
/// </summary>
internal sealed class AutLabelBinder(IEnumerable<string> labels)
{
    private readonly ExpressionBinder _expressions = new(new Symbols());

    private HashSet<(string Name, int Arity)> Actions => field ??= [.. labels.Select(LabelText.SignatureOf)];

    public Formula BindFormula(SourceText source)
    {
        var parsed = Parser.Expression(source);
        if (parsed.Enumerations is [var first, ..])
            throw new ModelException(first.At, "an .aut file has no enumerations to range over");
        return new FormulaBinder(_expressions, BindLabels).Bind(parsed.Root);
    }

    private LabelSet BindLabels(PathSyntax syntax, Scope? scope) =>
        syntax is PathSyntax.Assign assign ? Assignment(assign, scope) : Action((PathSyntax.Action)syntax, scope);

    private LabelSet.Assign Assignment(PathSyntax.Assign syntax, Scope? scope)
    {
        var indices =
            syntax.Indices.Count == 0 ? null : syntax.Indices.Select(index => Argument(index, scope)).ToArray();
        return new LabelSet.Assign(syntax.Variable?.Text, Domains: null, indices, Argument(syntax.Value, scope));
    }

    private LabelSet.Action Action(PathSyntax.Action syntax, Scope? scope)
    {
        var name = syntax.Name.Text;
        var arities = Actions.Where(action => action.Name == name).Select(action => action.Arity).ToList();
        if (arities.Count == 0)
        {
            var suggestion = Spelling.Suggest(name, Actions.Select(action => action.Name).Append("true"));
            var hint = suggestion.Length > 0 ? suggestion : "; any other label is written in quotes";
            throw new ModelException(syntax.Name.At, $"unknown action '{name}'{hint}");
        }
        if (syntax.Arguments is { Count: var given } && !arities.Contains(given))
            ExpressionBinder.CheckArity(name, arities[0], given, syntax.At);

        var arguments = syntax.Arguments?.Select(argument => Argument(argument, scope)).ToArray();
        return new LabelSet.Action(name, Domains: null, arguments);
    }

    private Expr? Argument(ExprSyntax? syntax, Scope? scope)
    {
        // A name that nothing binds stands for itself.
        if (syntax is ExprSyntax.Name { Indices: [], Token.Text: var word } && Scope.Find(scope, word) is null)
            return Expr.Constant(new Sort(word, [word]), 0);
        return syntax is null ? null : _expressions.Bind(syntax, scope);
    }
}
