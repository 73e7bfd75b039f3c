using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>Enters a model's global names, and gives each its meaning in the <see cref="Model"/> when it is first used.</summary>
internal sealed class DeclarationBinder(
    Model model,
    Symbols symbols,
    ExpressionBinder expressions,
    IReadOnlyDictionary<string, string> defines
)
{
    // The first label is tau.
    private UInt128 _labels = 1;

    /// <summary>An enumeration that is written out twice, with the same values in the same order, is one type.</summary>
    public void Declare(TypeSyntax.Enumeration enumeration, string? name)
    {
        string[] values = [.. enumeration.Values.Select(v => v.Text)];
        if (
            symbols.Find(values[0]) is { Kind: SymbolKind.Value } known
            && known.Meaning<Expr>(default).Sort.Values!.SequenceEqual(values)
        )
            return;
        var sort = new Sort(name ?? $"{{{string.Join(", ", values)}}}", values);
        model.Sorts.Add(sort);
        foreach (var (i, value) in enumeration.Values.Index())
            symbols.Declare(SymbolKind.Value, value, () => Expr.Constant(sort, i));
    }

    public void Declare(Declaration declaration)
    {
        switch (declaration)
        {
            case Declaration.Constant constant:
                symbols.Declare(SymbolKind.Constant, constant.Name, () => Constant(constant));
                break;
            case Declaration.Type type:
                symbols.Declare(SymbolKind.Type, type.Name, () => Type(type));
                break;
            case Declaration.Variable variable:
                symbols.Declare(SymbolKind.Variable, variable.Name, () => Variable(variable));
                break;
            case Declaration.Action action:
                symbols.Declare(SymbolKind.Action, action.Name, () => Action(action));
                break;
            case Declaration.Process process:
                symbols.Declare(SymbolKind.Process, process.Name, () => Signature(process));
                break;
        }
    }

    public void Communicate(List<Declaration.Communication> pairs)
    {
        int Action(Token name) => symbols.Resolve(name, "action", [SymbolKind.Action]).Meaning<int>(name.At);
        var results = pairs.Select(p => p.Name.Text).ToHashSet();
        foreach (var pair in pairs)
        {
            symbols.Attempt(() =>
            {
                var (left, right, result) = (Action(pair.Left), Action(pair.Right), Action(pair.Name));
                foreach (var (name, action) in new[] { (pair.Left, left), (pair.Right, right) })
                {
                    if (results.Contains(name.Text))
                        throw new ModelException(
                            name.At,
                            $"'{name.Text}' is the result of a communication, so it cannot take part in one: only handshakes of two are allowed"
                        );
                    if (
                        !model
                            .Actions[action]
                            .Parameters.Select(p => p.Sort)
                            .SequenceEqual(model.Actions[result].Parameters.Select(p => p.Sort))
                    )
                        throw new ModelException(
                            name.At,
                            $"'{name.Text}' and '{pair.Name.Text}' must have the same parameter types to communicate"
                        );
                }
                if (model.Communications.TryGetValue((left, right), out var earlier) && earlier != result)
                    throw new ModelException(
                        pair.Name.At,
                        $"'{pair.Left.Text} | {pair.Right.Text}' already communicates to '{model.Actions[earlier].Name}'"
                    );
                model.Communications[(left, right)] = model.Communications[(right, left)] = result;
            });
        }
    }

    private Expr Constant(Declaration.Constant syntax)
    {
        var name = syntax.Name.Text;
        var value = expressions.Constant(syntax.Value, null, null, "a constant");
        if (defines.TryGetValue(name, out var text))
            value = expressions.Constant(
                Parser.Expression(new SourceText($"-D {name}", text)).Root,
                null,
                value.Sort,
                "a constant"
            );
        return new Expr(Op.Constant, value.Sort, ExpressionBinder.Evaluate(value), []) { Name = name };
    }

    private (Expr, Expr) Type(Declaration.Type syntax)
    {
        expressions.Domain(syntax.Definition);
        return expressions.Bounds(syntax.Definition, null);
    }

    private Variable Variable(Declaration.Variable syntax)
    {
        var name = syntax.Name.Text;
        var domain = expressions.Domain(syntax.Of);
        if (domain.Size == 0)
            throw new ModelException(syntax.Of.At, $"the type of '{name}' is the empty range {domain}");
        Domain[] axes = [.. syntax.Axes.Select(axis => expressions.Domain(axis.Type))];
        var cells = Tuples.Count(axes);
        if (cells > (UInt128)(Limits.Cells - model.Cells.Count))
            throw new ModelException(
                syntax.Name.At,
                $"with '{name}' the model passes the limit of {Spelling.Count(Limits.Cells, "variable")} and array cells"
            );
        CountLabels([.. axes, domain], syntax.Name);

        Scope? scope = null;
        foreach (var (i, axis) in syntax.Axes.Index())
            scope = new Scope(axis.Index?.Text ?? "", axes[i].Sort, scope);
        var initial = expressions.Constant(syntax.Initial, scope, domain.Sort, "an initial value");
        var indices = new Substitution();
        var values = new long[(int)cells];
        for (var cell = 0; cell < values.Length; cell++)
        {
            foreach (var (i, index) in Tuples.Unrank(axes, (ulong)cell).Index())
                indices[i] = index;
            values[cell] = Evaluation.Constants.In(domain, indices.Apply(initial), name);
        }
        return model.AddVariable(name, axes, domain, values);
    }

    private int Action(Declaration.Action syntax)
    {
        Domain[] parameters = [.. syntax.Parameters.Select(expressions.Domain)];
        CountLabels(parameters, syntax.Name);
        model.Actions.Add(new ActionSymbol(syntax.Name.Text, parameters));
        return model.Actions.Count - 1;
    }

    private int Signature(Declaration.Process syntax)
    {
        var parameters = new List<Parameter>();
        Scope? scope = null;
        foreach (var (name, type) in syntax.Parameters)
        {
            if (Scope.Find(scope, name.Text) is not null)
                throw new ModelException(name.At, $"'{syntax.Name.Text}' has two parameters named '{name.Text}'");
            var (low, high) = expressions.Bounds(type, scope);
            parameters.Add(new Parameter(name.Text, low, high));
            scope = new Scope(name.Text, low.Sort, scope);
        }
        model.Processes.Add(new ProcessDefinition(syntax.Name.Text, [.. parameters], Term.Delta));
        return model.Processes.Count - 1;
    }

    private void CountLabels(Domain[] domains, Token name)
    {
        var total = _labels + Tuples.Count(domains);
        _labels =
            total <= Limits.Labels
                ? total
                : throw new ModelException(
                    name.At,
                    $"with '{name.Text}' the model passes the limit of 1.5 · 2^63 different labels; use smaller types"
                );
    }
}
