using System.Globalization;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves the names in expressions, and checks their sorts.</summary>
internal sealed class ExpressionBinder
{
    private const string OnlyInFormulas =
        "modalities, temporal operators, 'set' and fixpoints can stand only in a formula, "
        + "and there not inside a comparison or an argument, nor under a 'let'";

    private readonly Symbols _symbols;
    private readonly Typing _typing;
    private readonly OperatorBinder _operators;
    private readonly GeneratorBinder _generators;

    public ExpressionBinder(Symbols symbols, SymmetricLiterals literals)
    {
        _symbols = symbols;
        _typing = new Typing(literals);
        _operators = new OperatorBinder(_typing);
        _generators = new GeneratorBinder(this);
        Types = new TypeBinder(symbols, this);
        Maps = new MapBinder(symbols, this, _typing);
    }

    /// <summary>Null where there is no next state to speak of.</summary>
    public NextState? NextState { get; init; }

    public MapBinder Maps { get; }

    public TypeBinder Types { get; }

    public static Datum Evaluate(Expr closed) => Evaluation.Constants.Of(new Substitution().Apply(closed));

    public static void CheckIndexCount(Variable variable, int given, Location at)
    {
        var axes = variable.Axes.Length;
        if (given == axes)
            return;
        if (axes == 0)
            throw new ModelException(at, $"'{variable.Name}' is not an array");

        var noun = axes == 1 ? "index" : "indices";
        throw new ModelException(at, $"'{variable.Name}' takes {axes} {noun}, but has {given} here");
    }

    public static void CheckArity(string name, int declared, int given, Location at)
    {
        if (given != declared)
            throw new ModelException(
                at,
                $"'{name}' takes {Spelling.Count(declared, "argument")}, but has {given} here"
            );
    }

    /// <param name="inner">The scope of the body, whose innermost name the quantifier binds.</param>
    public static Expr Quantifier(ExprSyntax.Quantified syntax, Scope inner, Extent extent, Expr body)
    {
        var op = syntax.IsUniversal ? Op.Forall : Op.Exists;
        return new Expr(op, Sort.Bool, inner.Slot, [extent.Low, extent.High, body], syntax.At) { Name = inner.Name };
    }

    public Expr Require(Expr e, Sort sort) => _typing.Require(e, sort);

    public Expr Bind(ExprSyntax syntax, Scope? scope, Sort sort) => Require(Bind(syntax, scope), sort);

    public Expr Bind(ExprSyntax syntax, Scope? scope) =>
        syntax switch
        {
            ExprSyntax.Literal literal => Literal(literal.Token),
            ExprSyntax.Name name => Name(name, scope),
            ExprSyntax.Apply apply when IsReduction(apply) => _generators.Reduce(
                apply.Operator.Text,
                apply.Operands,
                scope,
                syntax.At
            ),
            ExprSyntax.Apply apply => _operators.Apply(apply.Operator.Text, Bind(apply.Operands, scope), syntax.At),
            ExprSyntax.Call call => Call(call, scope),
            ExprSyntax.Field field => Field(field, scope),
            ExprSyntax.Is test => Is(test, scope),
            ExprSyntax.Index index => _operators.Index(Bind(index.Whole, scope), Bind(index.Place, scope), syntax.At),
            ExprSyntax.ListOf { Items: [ExprSyntax.Generator only] } => _generators.Gather(
                only,
                SortKind.List,
                scope,
                syntax.At
            ),
            ExprSyntax.SetOf { Members: [ExprSyntax.Generator only] } => _generators.Gather(
                only,
                SortKind.Set,
                scope,
                syntax.At
            ),
            ExprSyntax.Generator => throw new ModelException(
                syntax.At,
                "a generator stands by itself in '{ }' or '[ ]', or as the argument of sum, min, max or the"
            ),
            ExprSyntax.ListOf list => _operators.Literal(SortKind.List, Bind(list.Items, scope), syntax.At),
            ExprSyntax.SetOf set => _operators.Literal(SortKind.Set, Bind(set.Members, scope), syntax.At),
            ExprSyntax.MapOf map => Maps.Literal(map, scope),
            ExprSyntax.Tabulated map => Maps.Tabulated(map, scope),
            ExprSyntax.Filter filter => Filter(filter, scope),
            ExprSyntax.Quantified quantified => Quantified(quantified, scope),
            ExprSyntax.Let let => Let(let, scope),
            ExprSyntax.After after when NextState is { } next => next.After(Bind(after.Value, scope), syntax.At),
            _ => throw new ModelException(syntax.At, OnlyInFormulas),
        };

    /// <summary>Binds an expression that may not read a global variable.</summary>
    /// <param name="sort">Null allows any.</param>
    /// <param name="what">The place of the expression, for the error message.</param>
    /// <param name="hint">Given the text of the read, says what to write instead.</param>
    public Expr Constant(ExprSyntax syntax, Scope? scope, Sort? sort, string what, Func<string, string>? hint = null)
    {
        var e = Bind(syntax, scope);
        if (!e.ReadsGlobals)
            return Require(e, sort ?? e.Sort);

        var read = e.Descendants().Last(d => d.Variable is not null || d.Function?.Body.ReadsGlobals == true);
        var variable = read.Variable ?? read.Function!.Body.Reads().First().Variable!;
        var through = read.Function is { } function ? $", as '{function.Name}' does" : "";
        var advice = hint is null ? "" : $"; {hint(read.At.Text)}";
        throw new ModelException(read.At, $"{what} cannot read the global variable '{variable.Name}'{through}{advice}");
    }

    /// <summary>A variable with any indices and fields, as the expression that reads it.</summary>
    public Expr Target(ExprSyntax syntax, Scope? scope)
    {
        var root = syntax;
        while (root is not ExprSyntax.Name)
            root = root is ExprSyntax.Field field ? field.Whole : ((ExprSyntax.Index)root).Whole;

        Variable(((ExprSyntax.Name)root).Token, scope);
        return Bind(syntax, scope);
    }

    /// <summary>The array that a target names with indices left off, if it is such a one.</summary>
    public Variable? OpenArray(ExprSyntax target, Scope? scope) =>
        target is ExprSyntax.Name name
        && Variable(name.Token, scope) is var array
        && name.Indices.Count < array.Axes.Length
            ? array
            : null;

    /// <summary>A target that must be a whole cell.</summary>
    /// <param name="instead">What to write for a part of one.</param>
    public (Variable Variable, Expr[] Indices) Cell(ExprSyntax syntax, Scope? scope, string instead) =>
        Target(syntax, scope) is { Variable: { } variable } element
            ? (variable, element.Operands)
            : throw new ModelException(syntax.At, $"expected a whole variable or array element here; {instead}");

    public Variable Variable(Token name, Scope? scope)
    {
        if (Scope.Find(scope, name.Text) is null)
            return _symbols
                .Resolve(name, "variable", [SymbolKind.Variable], habit: Habits.Value)
                .Meaning<Variable>(name.At);

        throw new ModelException(
            name.At,
            $"expected a global variable, but '{name.Text}' is a parameter or a bound name"
        );
    }

    // With two arguments, 'min' and 'max' are arithmetic.
    private static bool IsReduction(ExprSyntax.Apply apply) =>
        apply.Operator.Is("sum") || (apply.Operator.IsAny("min", "max") && apply.Operands.Count == 1);

    private static Expr Literal(Token token) =>
        token.Kind == TokenKind.Number
            ? Expr.Constant(Sort.Integer, long.Parse(token.Text, CultureInfo.InvariantCulture), token.At)
            : Expr.Constant(Sort.Bool, Datum.Truth(token.Is("true")), token.At);

    private Expr[] Bind(List<ExprSyntax> expressions, Scope? scope) => [.. expressions.Select(e => Bind(e, scope))];

    private Expr Field(ExprSyntax.Field syntax, Scope? scope)
    {
        var record = Bind(syntax.Whole, scope);
        _symbols.Inferred?.Records[syntax.FieldName.At] = record.Sort.Required;
        return OperatorBinder.Field(record, syntax.FieldName, syntax.At);
    }

    private Expr Is(ExprSyntax.Is syntax, Scope? scope)
    {
        var subject = Bind(syntax.Variant, scope);
        if (subject.Sort.Required.Kind != SortKind.Variant)
            throw Typing.Mismatch(subject, "a variant, since other values are compared with '='");

        var (variant, number) = _symbols
            .Resolve(syntax.Case, "case", [SymbolKind.Case])
            .Meaning<VariantCase>(syntax.At);
        return variant == subject.Sort.Required
            ? new Expr(Op.Is, Sort.Bool, number, [Typing.Required(subject)], syntax.At)
            : throw new ModelException(
                syntax.Case.At,
                $"'{syntax.Case.Text}' is a case of {variant}, not of {subject.Sort.Required}"
            );
    }

    // The first indices select a cell of an array, and any further ones an item of a list or a map.
    private Expr Name(ExprSyntax.Name name, Scope? scope)
    {
        WorkBudget.Check();
        var whole = Named(name, scope);
        if (whole.Op == Op.Tabulate)
            return whole;

        var axes = whole.Variable?.Axes.Length ?? 0;
        if (name.Indices.Count > axes && !OperatorBinder.HasIndex(whole.Sort))
        {
            if (whole.Variable is { } variable)
                CheckIndexCount(variable, name.Indices.Count, name.At);

            throw new ModelException(name.At, $"'{name.Token.Text}' is not an array");
        }

        return name
            .Indices.Skip(axes)
            .Aggregate(whole, (list, index) => _operators.Index(list, Bind(index, scope), name.At));
    }

    private Expr Named(ExprSyntax.Name name, Scope? scope)
    {
        var text = name.Token.Text;
        if (Scope.Find(scope, text) is { } local)
        {
            return local.Domain is { } domain
                ? Expr.Local(domain, local.Slot, name.At, text)
                : throw new ModelException(
                    name.At,
                    $"the fixpoint variable '{text}' is a formula, and cannot stand inside an expression"
                );
        }

        if (text == "nil" && !IsValue(_symbols.Find(text)))
            return Expr.Constant(Sort.Nothing.Optional, Datum.Nil, name.At);

        var otherNames = Scope.Entries(scope).Select(s => s.Name).Concat(["true", "false", "nil"]);
        var symbol = _symbols.Resolve(name.Token, "name", ValueKinds, otherNames, Habits.Value);
        switch (symbol.Kind)
        {
            case SymbolKind.Variable:
                return Element(symbol.Meaning<Variable>(name.At), name, scope);
            case SymbolKind.Function:
                return Call(symbol.Meaning<Function>(name.At), [], name.At);
            case SymbolKind.Case:
                return Variant(symbol.Meaning<VariantCase>(name.At), [], name.At);
            default:
                var constant = symbol.Meaning<Expr>(name.At);
                return Expr.Constant(constant.Sort, constant.Datum, name.At, constant.Name);
        }
    }

    private static SymbolKind[] ValueKinds =>
        [SymbolKind.Constant, SymbolKind.Value, SymbolKind.Case, SymbolKind.Variable, SymbolKind.Function];

    private static bool IsValue(Symbol? symbol) => symbol is not null && ValueKinds.Contains(symbol.Kind);

    private Expr Element(Variable variable, ExprSyntax.Name name, Scope? scope)
    {
        if (name.Indices.Count < variable.Axes.Length)
            return Maps.OfArray(variable, name, scope);

        Expr[] indices = [.. name.Indices.Zip(variable.Axes, (index, axis) => Bind(index, scope, axis.Sort))];
        return new Expr(Op.Element, variable.Domain.Sort, variable.FirstCell, indices, name.At, variable);
    }

    private Expr Call(ExprSyntax.Call syntax, Scope? scope)
    {
        var name = syntax.Function;
        var known = _symbols.Find(name.Text);
        var isRecord = known?.Kind == SymbolKind.Type && known.Meaning<Extent>(name.At).Sort.Kind == SortKind.Record;
        if (isRecord)
            return Record(known!.Meaning<Extent>(name.At).Sort, Bind(syntax.Arguments, scope), syntax.At);
        if (known?.Kind == SymbolKind.Case)
            return Variant(known.Meaning<VariantCase>(name.At), Bind(syntax.Arguments, scope), syntax.At);

        if (known?.Kind != SymbolKind.Function && name.Text == "the")
            return _generators.Reduce(name.Text, syntax.Arguments, scope, syntax.At);

        var isIndexed = known?.Kind == SymbolKind.Variable && name.Text == "count" && syntax.Arguments.Count == 1;
        if (known?.Kind != SymbolKind.Function && OperatorBinder.Functions.Contains(name.Text) && !isIndexed)
            return _operators.Function(name.Text, Bind(syntax.Arguments, scope), syntax.At);
        if (
            known?.Kind == SymbolKind.Variable
            || Scope.Find(scope, name.Text) is not null && known?.Kind != SymbolKind.Function
        )
            throw new ModelException(
                name.At,
                $"'{name.Text}' is not a function; an array is indexed as {name.Text}[i]"
            );

        var types = _symbols
            .All.Where(symbol => symbol.Kind is SymbolKind.Type or SymbolKind.Case)
            .Select(symbol => symbol.Name.Text);
        var function = _symbols.Resolve(
            name,
            "function",
            [SymbolKind.Function],
            OperatorBinder.Functions.Concat(types),
            Habits.Value
        );
        return Call(function.Meaning<Function>(name.At), Bind(syntax.Arguments, scope), syntax.At);
    }

    private Expr Call(Function function, Expr[] arguments, Location at)
    {
        Expr Argument(Expr given, Parameter parameter) =>
            Fitted(given, parameter.Extent.Hull, $"parameter {parameter.Name} of {function.Name}");

        CheckArity(function.Name, function.Parameters.Length, arguments.Length, at);
        return Expr.Call(function, [.. arguments.Zip(function.Parameters, Argument)], at);
    }

    private Expr Record(Sort sort, Expr[] arguments, Location at) =>
        new(Op.Record, sort, 0, Fields(sort, arguments, at), at);

    private Expr Variant(VariantCase @case, Expr[] arguments, Location at) =>
        new(Op.Case, @case.Variant, @case.Number, Fields(@case.Record, arguments, at), at);

    private Expr[] Fields(Sort record, Expr[] arguments, Location at)
    {
        CheckArity(record.Name, record.Fields.Length, arguments.Length, at);
        return
        [
            .. arguments.Zip(record.Fields, (given, each) =>
                Fitted(given, each.Domain, $"field {each.Name} of {record}")
            ),
        ];
    }

    /// <summary>The expression, with a check at run time that its value is in the domain.</summary>
    public Expr Fitted(Expr e, Domain domain, string what) => Expr.Fit(domain, Require(e, domain.Sort), what);

    private Expr Quantified(ExprSyntax.Quantified syntax, Scope? scope)
    {
        var (inner, extent) = Types.Bind(syntax.Binder, scope);
        return Quantifier(syntax, inner, extent, Bind(syntax.Body, inner, Sort.Bool));
    }

    private Expr Let(ExprSyntax.Let syntax, Scope? scope)
    {
        var value = Bind(syntax.Value, scope);
        var inner = _symbols.Enter(syntax.BoundName, value.Domain, scope);
        var body = Bind(syntax.Body, inner);
        return new Expr(Op.Let, body.Sort, inner.Slot, [value, body], syntax.At) { Name = inner.Name };
    }

    private Expr Filter(ExprSyntax.Filter syntax, Scope? scope)
    {
        var (inner, extent) = Types.Bind(syntax.Binder, scope);
        if (extent.Source is null && extent.Hull.Size > Limits.ValueBits)
        {
            var limit = Spelling.Count(Limits.ValueBits, "possible member");
            throw new ModelException(syntax.Binder.Type.At, $"this set has more than the limit of {limit}");
        }

        Expr[] operands = [extent.Low, extent.High, Bind(syntax.Condition, inner, Sort.Bool)];
        return new Expr(Op.Filter, extent.Sort.Set, inner.Slot, operands, syntax.At) { Name = inner.Name };
    }
}
