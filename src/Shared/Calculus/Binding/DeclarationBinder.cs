using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Enters a model's global names, and gives each its meaning in the <see cref="Model"/> when it is first used.
/// </summary>
internal sealed class DeclarationBinder(
    Model model,
    Symbols symbols,
    LabelAllowance labels,
    StatementBinder statements,
    IReadOnlyDictionary<string, string> defines
)
{
    private readonly ExpressionBinder _expressions = new(symbols, SymmetricLiterals.Refused);
    private readonly ExpressionBinder _initialValues = new(symbols, SymmetricLiterals.Allowed);

    private TypeBinder Types => _expressions.Types;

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

        var sort = Sort.Enumeration(name ?? $"{{{string.Join(", ", values)}}}", values);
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
                DeclareCases(type);
                break;
            case Declaration.Variable variable:
                symbols.Declare(SymbolKind.Variable, variable.Name, () => Variable(variable));
                break;
            case Declaration.Function function:
                symbols.Declare(SymbolKind.Function, function.Name, () => Function(function));
                break;
            case Declaration.Block block:
                symbols.Declare(SymbolKind.Block, block.Name, () => Block(block));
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

    public void Restrict(Declaration.Initially syntax)
    {
        var condition = _initialValues.Bind(syntax.Condition, scope: null, Sort.Bool);
        model.Initially.AddRange(new Substitution().Apply(condition).Conjuncts);
    }

    private void DeclareCases(Declaration.Type type)
    {
        // If the name is another declaration's, that fault is reported already.
        Sort Variant() =>
            symbols.Find(type.Name.Text) is { } symbol && symbol.Name == type.Name
                ? symbol.Meaning<Extent>(type.Name.At).Sort
                : throw new AlreadyReportedException();

        foreach (var (number, @case) in (type.Definition as TypeSyntax.Variant)?.Cases.Index() ?? [])
            symbols.Declare(SymbolKind.Case, @case.Name, () => new VariantCase(Variant(), number));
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
        var value = _expressions.Constant(syntax.Value, scope: null, sort: null, "a constant");
        if (defines.TryGetValue(name, out var text))
        {
            var written = Parser.Expression(new SourceText($"-D {name}", text), symbols.Names).Root;
            var replacement = _expressions.Constant(written, scope: null, sort: null, "a constant");

            // A constant such as 'nil' or '[]' does not say all of its sort.
            var sort = value.Sort.IsScalar ? value.Sort : Typing.Join(value.Sort, replacement);
            value = _expressions.Require(replacement, sort);
        }

        return Expr.Constant(value.Sort, ExpressionBinder.Evaluate(value), name: name);
    }

    private Extent Type(Declaration.Type syntax)
    {
        var newSort = syntax.Definition switch
        {
            TypeSyntax.Record record => Types.Record(syntax.Name.Text, record),
            TypeSyntax.Variant variant => Types.Variant(syntax.Name.Text, variant),
            TypeSyntax.Symmetric symmetric => Types.Symmetric(syntax.Name.Text, symmetric),
            _ => null,
        };
        if (newSort is not null)
        {
            model.Sorts.Add(newSort);
            return Extent.Of(newSort.Least);
        }

        // Evaluated here, so that a faulty bound is reported even if the type is never used.
        Types.Domain(syntax.Definition);
        return Types.Extent(syntax.Definition, scope: null);
    }

    private Function Function(Declaration.Function syntax)
    {
        var name = syntax.Name.Text;
        var parameters = Parameters(syntax.Name, syntax.Parameters, ConstantType);
        var scope = Scope.Of(parameters);
        var result = Types.Domain(syntax.Result, scope);
        var body = _expressions.Fitted(_expressions.Bind(syntax.Body, scope), result, $"the result of {name}");
        if (body.Size > Limits.Expansion)
            throw Substitution.TooLarge(syntax.Name.At);

        model.Functions.Add(new Function(model.Functions.Count, name, parameters, body));
        return model.Functions[^1];
    }

    private NamedBlock Block(Declaration.Block syntax)
    {
        var parameters = Parameters(syntax.Name, syntax.Parameters, ConstantType);
        return new NamedBlock(syntax.Name.Text, parameters, statements.Block(syntax.Body, Scope.Of(parameters)));
    }

    private Extent ConstantType(TypeSyntax syntax, Scope? scope) => Extent.Of(Types.Domain(syntax, scope));

    private Variable Variable(Declaration.Variable syntax)
    {
        var name = syntax.Name.Text;
        var domain = Types.Domain(syntax.Of);
        if (domain.Size == 0)
            throw new ModelException(
                syntax.Of.At,
                $"the type of '{name}' {(domain.IsScalar ? $"is the empty range {domain}" : "has no value")}"
            );

        Domain[] axes = [.. syntax.Axes.Select(axis => Types.Domain(axis.Type))];
        if (Tuples.Count(axes) > (UInt128)(Limits.Cells - model.Cells.Count))
        {
            var limit = Spelling.Count(Limits.Cells, "variable");
            throw new ModelException(
                syntax.Name.At,
                $"with '{name}' the model passes the limit of {limit} and array cells"
            );
        }
        if (domain.IsScalar)
            labels.Spend([.. axes, domain], name, syntax.Name.At);

        var isAny = syntax.Initial is ExprSyntax.Name { Token.Text: "any", Indices: [] } && !Declares(syntax, "any");
        var values = isAny ? FirstValues(syntax, axes, domain) : InitialValues(syntax, axes, domain);
        var variable = model.AddVariable(name, axes, domain, values);
        variable.StartsWithAny = isAny;
        return variable;
    }

    // Whether the name stands for something that could be the initial value.
    private bool Declares(Declaration.Variable syntax, string name) =>
        syntax.Axes.Exists(axis => axis.Index?.Text == name)
        || symbols.Find(name)?.Kind
            is SymbolKind.Constant
                or SymbolKind.Value
                or SymbolKind.Case
                or SymbolKind.Function;

    private static IEnumerable<Datum> FirstValues(Declaration.Variable syntax, Domain[] axes, Domain domain) =>
        domain.Size <= Limits.InitialTrials
            ? Enumerable.Repeat(domain.Values().First(), (int)Tuples.Count(axes))
            : throw new ModelException(
                syntax.Initial.At,
                $"'any' tries every value, and this type has more than the limit of {Limits.InitialTrials:N0}"
            );

    // The initial value may use the indices, each of which has the slot of its axis.
    private Datum[] InitialValues(Declaration.Variable syntax, Domain[] axes, Domain domain)
    {
        Scope? scope = null;
        foreach (var (declared, axis) in syntax.Axes.Zip(axes))
            scope = declared.Index is { } index ? symbols.Enter(index, axis, scope) : Scope.Unnamed(axis, scope);
        var initial = _initialValues.Constant(syntax.Initial, scope, domain.Sort, "an initial value");

        var indices = new Substitution();
        var values = new Datum[(int)Tuples.Count(axes)];
        for (var cell = 0; cell < values.Length; cell++)
        {
            foreach (var (slot, index) in Tuples.ValuesAt(axes, (ulong)cell).Index())
                indices[slot] = index;
            values[cell] = Evaluation.Constants.In(domain, indices.Apply(initial), syntax.Name.Text);
        }
        return values;
    }

    private int Action(Declaration.Action syntax)
    {
        Domain[] parameters = [.. syntax.Parameters.Select(type => Types.Domain(type))];
        labels.Spend(parameters, syntax.Name.Text, syntax.Name.At);
        model.Actions.Add(new ActionSymbol(syntax.Name.Text, parameters));
        return model.Actions.Count - 1;
    }

    // The body is bound later, since it may call any process.
    private int Signature(Declaration.Process syntax)
    {
        var parameters = Parameters(syntax.Name, syntax.Parameters, Types.Extent);
        model.Processes.Add(new ProcessDefinition(syntax.Name.Text, parameters, Term.Delta));
        return model.Processes.Count - 1;
    }

    private Parameter[] Parameters(Token owner, List<BinderSyntax> binders, Func<TypeSyntax, Scope?, Extent> bindType)
    {
        var parameters = new List<Parameter>();
        Scope? scope = null;
        foreach (var (name, type) in binders)
        {
            if (Scope.Find(scope, name.Text) is not null)
                throw new ModelException(name.At, $"'{owner.Text}' has two parameters named '{name.Text}'");

            var extent = bindType(type, scope);
            parameters.Add(new Parameter(name.Text, extent));
            scope = symbols.Enter(name, extent.Hull, scope);
        }

        return [.. parameters];
    }
}
