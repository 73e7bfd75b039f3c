using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Enters a model's global names, and gives each its meaning in the <see cref="Model"/> when it is first used.
/// </summary>
internal sealed class DeclarationBinder(
    Model model,
    Symbols symbols,
    ExpressionBinder expressions,
    IReadOnlyDictionary<string, string> defines
)
{
    // The first label is tau.
    private UInt128 _labelCount = 1;

    /// <summary>
    /// An enumeration that is written out twice, with the same values in the same order, is one type.
    /// </summary>
    public void Declare(TypeSyntax.Enumeration enumeration, string? name)
    {
        string[] values = [.. enumeration.Values.Select(v => v.Text)];
        var earlier = symbols.Find(values[0]) is { Kind: SymbolKind.Value } known
            ? known.Meaning<Expr>(default).Sort
            : null;
        if (earlier is not null && earlier.Values!.SequenceEqual(values))
            return;

        var sort = new Sort(name ?? $"{{{string.Join(", ", values)}}}", values);
        model.Sorts.Add(sort);
        foreach (var (number, value) in enumeration.Values.Index())
            symbols.Declare(SymbolKind.Value, value, () => Expr.Constant(sort, number));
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

    public void DeclareCommunications(List<Declaration.Communication> pairs)
    {
        var results = pairs.Select(pair => pair.Name.Text).ToHashSet();
        foreach (var pair in pairs)
            symbols.Attempt(() => DeclareCommunication(pair, results));
    }

    private void DeclareCommunication(Declaration.Communication pair, HashSet<string> results)
    {
        var left = ResolveAction(pair.Left);
        var right = ResolveAction(pair.Right);
        var result = ResolveAction(pair.Name);

        void CheckPartner(Token name, int action)
        {
            if (results.Contains(name.Text))
            {
                throw new ModelException(
                    name.At,
                    $"'{name.Text}' is the result of a communication, so it cannot take part in one: "
                        + "only handshakes of two are allowed"
                );
            }
            if (!SortsOf(action).SequenceEqual(SortsOf(result)))
            {
                throw new ModelException(
                    name.At,
                    $"'{name.Text}' and '{pair.Name.Text}' must have the same parameter types to communicate"
                );
            }
        }

        CheckPartner(pair.Left, left);
        CheckPartner(pair.Right, right);
        if (model.Communications.TryGetValue((left, right), out var earlier) && earlier != result)
        {
            throw new ModelException(
                pair.Name.At,
                $"'{pair.Left.Text} | {pair.Right.Text}' already communicates to '{model.Actions[earlier].Name}'"
            );
        }
        model.Communications[(right, left)] = result;
        model.Communications[(left, right)] = result;
    }

    private int ResolveAction(Token name) => symbols.Resolve(name, "action", [SymbolKind.Action]).Meaning<int>(name.At);

    private IEnumerable<Sort> SortsOf(int action) => model.Actions[action].Parameters.Select(p => p.Sort);

    private Expr Constant(Declaration.Constant syntax)
    {
        var name = syntax.Name.Text;
        var value = expressions.Constant(syntax.Value, scope: null, sort: null, "a constant");
        if (defines.TryGetValue(name, out var text))
        {
            var replacement = Parser.Expression(new SourceText($"-D {name}", text)).Root;
            value = expressions.Constant(replacement, scope: null, value.Sort, "a constant");
        }
        return new Expr(Op.Constant, value.Sort, ExpressionBinder.Evaluate(value), []) { Name = name };
    }

    private (Expr Low, Expr High) Type(Declaration.Type syntax)
    {
        // Evaluated here, so that a faulty bound is reported even if the type is never used.
        expressions.Domain(syntax.Definition);
        return expressions.Bounds(syntax.Definition, scope: null);
    }

    private Variable Variable(Declaration.Variable syntax)
    {
        var name = syntax.Name.Text;
        var domain = expressions.Domain(syntax.Of);
        if (domain.Size == 0)
            throw new ModelException(syntax.Of.At, $"the type of '{name}' is the empty range {domain}");

        Domain[] axes = [.. syntax.Axes.Select(axis => expressions.Domain(axis.Type))];
        if (Tuples.Count(axes) > (UInt128)(Limits.Cells - model.Cells.Count))
        {
            var limit = Spelling.Count(Limits.Cells, "variable");
            throw new ModelException(
                syntax.Name.At,
                $"with '{name}' the model passes the limit of {limit} and array cells"
            );
        }
        CountLabels([.. axes, domain], syntax.Name);
        return model.AddVariable(name, axes, domain, InitialValues(syntax, axes, domain));
    }

    // The initial value may use the indices, each of which has the slot of its axis.
    private long[] InitialValues(Declaration.Variable syntax, Domain[] axes, Domain domain)
    {
        Scope? scope = null;
        foreach (var (declared, axis) in syntax.Axes.Zip(axes))
            scope = new Scope(declared.Index?.Text ?? "", axis.Sort, scope);
        var initial = expressions.Constant(syntax.Initial, scope, domain.Sort, "an initial value");

        var indices = new Substitution();
        var values = new long[(int)Tuples.Count(axes)];
        for (var cell = 0; cell < values.Length; cell++)
        {
            foreach (var (slot, index) in Tuples.Unrank(axes, (ulong)cell).Index())
                indices[slot] = index;
            values[cell] = Evaluation.Constants.In(domain, indices.Apply(initial), syntax.Name.Text);
        }
        return values;
    }

    private int Action(Declaration.Action syntax)
    {
        Domain[] parameters = [.. syntax.Parameters.Select(expressions.Domain)];
        CountLabels(parameters, syntax.Name);
        model.Actions.Add(new ActionSymbol(syntax.Name.Text, parameters));
        return model.Actions.Count - 1;
    }

    // The body is bound later, since it may call any process.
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
        var total = _labelCount + Tuples.Count(domains);
        if (total > Limits.Labels)
        {
            throw new ModelException(
                name.At,
                $"with '{name.Text}' the model passes the limit of 1.5 · 2^63 different labels; use smaller types"
            );
        }
        _labelCount = total;
    }
}
