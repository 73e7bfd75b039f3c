using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Binds formulas for an <c>.aut</c> file, which declares nothing: an action is known if a label has its name.
/// </summary>
internal sealed class AutLabelBinder(IEnumerable<string> labels)
{
    private readonly ExpressionBinder _expressions = new(new Symbols(), SymmetricLiterals.Allowed)
    {
        NextState = new NextState(new Model()),
    };

    private HashSet<(string Name, int Arity)> Actions => field ??= [.. labels.Select(LabelText.SignatureOf)];

    public Formula BindFormula(SourceText source)
    {
        var parsed = Parser.Formula(source, DeclaredNames.None);
        if (parsed.Enumerations is [var first, ..])
            throw new ModelException(first.At, "an .aut file has no enumerations to range over");

        if (parsed.Root is ExprSyntax.Refines refines)
            throw new ModelException(refines.At, "an .aut file has no variables to observe; use 'compare --preorder'");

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

    // A name that nothing binds stands for itself, and so does a composite value.
    private Expr? Argument(ExprSyntax? syntax, Scope? scope) =>
        syntax switch
        {
            null => null,
            ExprSyntax.Name { Indices: [], Token.Text: var word } when Scope.Find(scope, word) is null => Expr.Constant(
                Sort.Enumeration(word, [word]),
                0
            ),
            ExprSyntax.Call call => Enclosed((call.Function.Text + "(", ")"), call.Arguments, scope),
            ExprSyntax.ListOf list => Enclosed(("[", "]"), list.Items, scope),
            ExprSyntax.SetOf set => Enclosed(("{", "}"), set.Members, scope),
            ExprSyntax.MapOf map => Record(
                ("[", "]"),
                [.. map.Entries.Select(entry => Entry(entry.Key, entry.Item, scope))]
            ),
            _ => _expressions.Bind(syntax, scope),
        };

    private Expr Enclosed((string Open, string Close) brackets, List<ExprSyntax> items, Scope? scope) =>
        Record(brackets, [.. items.Select(item => Argument(item, scope)!)]);

    private Expr Entry(ExprSyntax key, ExprSyntax item, Scope? scope)
    {
        var constant = Argument(key, scope: null)!;
        return Enclosed(($"{constant.Sort.Spell(ExpressionBinder.Evaluate(constant))} -> ", ""), [item], scope);
    }

    // Only its spelling matters, so it is a record of a sort that is made for the purpose.
    private static Expr Record((string Open, string Close) brackets, Expr[] fields)
    {
        var sort = Sort.Record(
            brackets.Open,
            Array.ConvertAll(fields, each => new RecordField("", each.Domain)),
            brackets
        );
        return new Expr(Op.Record, sort, 0, fields);
    }
}
