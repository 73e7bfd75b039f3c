using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Binds <c>refines</c>.</summary>
/// <param name="specificationAt">Binds the model that a path names.</param>
internal sealed class RefinementBinder(ExpressionBinder expressions, Func<Token, (Model, Term)> specificationAt)
{
    public Formula.Refines Bind(ExprSyntax.Refines syntax)
    {
        var (specification, start) = specificationAt(syntax.Path);
        var observed = new List<Observed>();
        foreach (var (name, value) in syntax.Observed)
        {
            var variable = VariableOf(specification, name, syntax.Path);
            if (observed.Exists(earlier => earlier.Variable == variable))
                throw new ModelException(name.At, $"'{name.Text}' is observed already");

            observed.Add(new Observed(variable, ValueFor(variable, value ?? new ExprSyntax.Name(name, [], name.At))));
        }

        return new Formula.Refines(syntax.Path.Text, specification, start, [.. observed], syntax.At);
    }

    private static Variable VariableOf(Model specification, Token name, Token path)
    {
        if (specification.Variables.Find(variable => variable.Name == name.Text) is { } found)
            return found;

        var hint = Spelling.Suggest(name.Text, specification.Variables.Select(variable => variable.Name));
        throw new ModelException(name.At, $"{path.At.Text} has no variable '{name.Text}'{hint}");
    }

    private Expr ValueFor(Variable variable, ExprSyntax syntax)
    {
        var wanted = variable.WholeDomain;
        var value = expressions.Bind(syntax, scope: null);

        // As anywhere, a list may stand for the bag of its items.
        value = expressions.Require(value, value.Sort.WithBagsOf(wanted.Sort));
        return Respelling.CanMatch(wanted.Sort, value.Sort)
            ? value
            : throw new ModelException(
                syntax.At,
                $"the specification's '{variable.Name}' has the type {wanted}, but this is {value.Sort}, "
                    + "and no value of the one is spelled like a value of the other"
            );
    }
}
