using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Resolves the types of variables, parameters and binders.</summary>
internal sealed class TypeBinder(Symbols symbols, ExpressionBinder expressions)
{
    /// <summary>A type whose bounds, if it is a range, may use the names in scope.</summary>
    public Extent Extent(TypeSyntax syntax, Scope? scope) =>
        syntax switch
        {
            TypeSyntax.Range range => Range(range, scope),
            TypeSyntax.Enumeration enumeration => Enumeration(enumeration),
            TypeSyntax.Named named => Named(named.Name),
            TypeSyntax.Source source => Terms.Extent.Over(Source(source, scope)),
            _ => Terms.Extent.Of(Limited(Composite(syntax, scope), syntax.At)),
        };

    /// <summary>A type whose bounds are constant.</summary>
    /// <param name="scope">Only for telling that a bound is not.</param>
    public Domain Domain(TypeSyntax syntax, Scope? scope = null)
    {
        var extent = Extent(syntax, scope);
        CheckClosed(extent.Low);
        CheckClosed(extent.High);
        return Evaluation.Constants.DomainOf(new Substitution().Apply(extent));
    }

    /// <summary>The type of a map's keys.</summary>
    public Domain Key(TypeSyntax syntax, Scope? scope)
    {
        var key = Domain(syntax, scope);
        if (key.Size <= Limits.Cells)
            return key;

        var limit = Spelling.Count(Limits.Cells, "key");
        throw new ModelException(
            syntax.At,
            $"a map has an item for each value of this type, which passes the limit of {limit}"
        );
    }

    /// <summary>The scope within a binder, and what its name ranges over.</summary>
    public (Scope Inner, Extent Extent) Bind(BinderSyntax binder, Scope? scope)
    {
        var extent = Extent(binder.Type, scope);
        return (symbols.Enter(binder.Name, extent.Hull, scope), extent);
    }

    public Sort Record(string name, TypeSyntax.Record syntax)
    {
        var sort = Sort.Record(name, Fields(name, syntax.Fields));
        Limited(sort.Least, syntax.At);
        return sort;
    }

    public Sort Variant(string name, TypeSyntax.Variant syntax)
    {
        var types = new Dictionary<string, Domain>();
        var cases = new List<(string, RecordField[])>();
        foreach (var (@case, written, _) in syntax.Cases)
        {
            var fields = Fields(@case.Text, written);
            foreach (var ((field, type), place) in fields.Zip(written, (each, text) => (each, text.Type.At)))
            {
                if (!types.TryAdd(field, type) && types[field] != type)
                    throw new ModelException(
                        place,
                        $"a field has one type in all cases, and '{field}' has {types[field]} in an earlier one"
                    );
            }

            cases.Add((@case.Text, fields));
        }

        var sort = Sort.Variant(name, [.. cases]);
        Limited(sort.Least, syntax.At);
        return sort;
    }

    public Sort Symmetric(string name, TypeSyntax.Symmetric syntax)
    {
        var count = Count(syntax.Count, scope: null, "the size of a type");
        return count >= 1
            ? Sort.Symmetric(name, count)
            : throw new ModelException(
                syntax.Count.At,
                $"a symmetric type needs at least one value, but this is {count}"
            );
    }

    private static void CheckClosed(Expr bound)
    {
        if (!bound.IsOpen)
            return;

        var local = bound.Descendants().Last(e => e.Op == Op.Local);
        throw new ModelException(
            local.At,
            $"a bound here must be constant, and cannot use '{local.Name}'; only a plain range of a binder "
                + "or of a process's parameter can"
        );
    }

    private static Domain Limited(Domain domain, Location at)
    {
        if (domain.Bits <= Limits.ValueBits && domain.Scalars <= Limits.ValueBits)
            return domain;

        var why = domain is SetDomain { HasBound: false }
            ? "; a set takes a bit for each possible member, unless it has a bound: 'set(8) of T'"
            : "";
        throw new ModelException(
            at,
            $"a value of this type is larger than the limit of {Limits.ValueBits >> 13} KB{why}"
        );
    }

    private RecordField[] Fields(string owner, List<BinderSyntax> syntax)
    {
        var fields = new List<RecordField>();
        var names = new HashSet<string>();
        foreach (var (name, type) in syntax)
        {
            if (!names.Add(name.Text))
                throw new ModelException(name.At, $"'{owner}' has two fields named '{name.Text}'");

            fields.Add(new RecordField(name.Text, Domain(type)));
        }

        return [.. fields];
    }

    private Domain Composite(TypeSyntax syntax, Scope? scope) =>
        syntax switch
        {
            TypeSyntax.Collection collection => Collection(collection, scope),
            TypeSyntax.Map map => new MapDomain(Key(map.Key, scope), Domain(map.Item, scope)),
            _ => Optional((TypeSyntax.Optional)syntax, scope),
        };

    private Domain Collection(TypeSyntax.Collection syntax, Scope? scope)
    {
        var kind = Enum.Parse<SortKind>(syntax.Keyword.Text, ignoreCase: true);
        var capacity = syntax.Capacity is null ? long.MaxValue : Count(syntax.Capacity, scope, "a capacity");
        return capacity >= 0
            ? Values.Domain.Collection(kind, Domain(syntax.Item, scope), capacity)
            : throw new ModelException(syntax.Capacity!.At, $"a capacity cannot be negative, but this is {capacity}");
    }

    private Domain Optional(TypeSyntax.Optional syntax, Scope? scope)
    {
        var required = Domain(syntax.Required, scope);
        var names = required.Sort.Values ?? required.Sort.Cases.Select(each => each.Name);
        var kind = required.IsScalar ? "enumeration" : "variant";
        return names.Contains("nil")
            ? throw new ModelException(syntax.At, $"this {kind} has a value named 'nil', so it cannot take a '?'")
            : OptionalDomain.Of(required);
    }

    private long Count(ExprSyntax syntax, Scope? scope, string what)
    {
        var count = expressions.Constant(syntax, scope, Sort.Integer, what);
        CheckClosed(count);
        return ExpressionBinder.Evaluate(count).Number;
    }

    private Extent Range(TypeSyntax.Range range, Scope? scope)
    {
        static string ReadFirst(string read) => $"write the binder with 'in', as in 'sum d in 0..{read} . ...'";

        var low = expressions.Constant(range.Low, scope, Sort.Integer, "a bound", scope is null ? null : ReadFirst);
        var high = expressions.Constant(range.High, scope, Sort.Integer, "a bound", ReadFirst);
        return new Extent(low, high);
    }

    private Expr Source(TypeSyntax.Source syntax, Scope? scope)
    {
        var (form, written, at) = syntax;
        if (form == SourceForm.Between)
            return new Expr(
                Op.Between,
                Sort.Integer,
                0,
                [.. written.Select(end => expressions.Bind(end, scope, Sort.Integer))],
                at
            );

        if (form == SourceForm.Members)
        {
            RefuseType(written[0], scope);
            var collection = OperatorBinder.Collection(expressions.Bind(written[0], scope));
            return new Expr(Op.Members, collection.Sort.Item!, 0, [collection], at);
        }

        ExpressionBinder.CheckArity("subsets", 1, written.Count, at);
        var set = Typing.Required(expressions.Bind(written[0], scope));
        return set.Sort.Kind == SortKind.Set
            ? new Expr(Op.Subsets, set.Sort, 0, [set], at)
            : throw Typing.Mismatch(set, "a set");
    }

    private void RefuseType(ExprSyntax source, Scope? scope)
    {
        if (source is not ExprSyntax.Name { Token.Text: var name } || Scope.Find(scope, name) is not null)
            return;

        if (symbols.Find(name)?.Kind == SymbolKind.Type)
            throw new ModelException(source.At, $"'{name}' is a type, so write ': {name}' in the place of 'in {name}'");
    }

    private Extent Enumeration(TypeSyntax.Enumeration enumeration)
    {
        // Its values were declared before anything was bound, unless their names were taken.
        var first = symbols.Find(enumeration.Values[0].Text);
        if (first?.Kind != SymbolKind.Value)
            throw new AlreadyReportedException();

        return Terms.Extent.Of(first.Meaning<Expr>(enumeration.At).Sort.Least);
    }

    private Extent Named(Token name)
    {
        if (name.Is("Bool"))
            return Terms.Extent.Of(Sort.Bool.Least);

        if (name.Text is "Nat" or "Int" or "Pos" or "Real" && symbols.Find(name.Text) is null)
        {
            throw new ModelException(
                name.At,
                $"there is no unbounded type '{name.Text}'; every type is finite, so write a range such as 0..100"
            );
        }

        return symbols.Resolve(name, "type", [SymbolKind.Type], ["Bool"], Habits.Type).Meaning<Extent>(name.At);
    }
}
