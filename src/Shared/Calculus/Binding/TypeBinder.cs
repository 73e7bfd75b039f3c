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

    /// <summary>The scope within a binder, and what its name ranges over.</summary>
    public (Scope Inner, Extent Extent) Bind(BinderSyntax binder, Scope? scope)
    {
        var extent = Extent(binder.Type, scope);
        return (symbols.Enter(binder.Name, extent.Hull, scope), extent);
    }

    public Sort Record(string name, TypeSyntax.Record syntax)
    {
        var fields = new List<RecordField>();
        var names = new HashSet<string>();
        foreach (var (fieldName, type) in syntax.Fields)
        {
            if (!names.Add(fieldName.Text))
                throw new ModelException(fieldName.At, $"'{name}' has two fields named '{fieldName.Text}'");

            fields.Add(new RecordField(fieldName.Text, Domain(type)));
        }

        var sort = Sort.Record(name, [.. fields]);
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

        var why = domain.Kind == SortKind.Set ? "; a set takes a bit for each possible member" : "";
        throw new ModelException(
            at,
            $"a value of this type is larger than the limit of {Limits.ValueBits >> 13} KB{why}"
        );
    }

    private Domain Composite(TypeSyntax syntax, Scope? scope) =>
        syntax switch
        {
            TypeSyntax.List list => List(list, scope),
            TypeSyntax.Set set => new SetDomain(Domain(set.Member, scope)),
            _ => Optional((TypeSyntax.Optional)syntax, scope),
        };

    private ListDomain List(TypeSyntax.List syntax, Scope? scope)
    {
        var capacity = Count(syntax.Capacity, scope, "a capacity");
        return capacity >= 0
            ? new ListDomain(Domain(syntax.Item, scope), capacity)
            : throw new ModelException(syntax.Capacity.At, $"a capacity cannot be negative, but this is {capacity}");
    }

    private Domain Optional(TypeSyntax.Optional syntax, Scope? scope)
    {
        var required = Domain(syntax.Required, scope);
        return required.Sort.Values?.Contains("nil") == true
            ? throw new ModelException(syntax.At, "this enumeration has a value named 'nil', so it cannot take a '?'")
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
        static string ReadFirst(string read) =>
            $"give it a name first, as in 'let n = {read} in sum d: 0..n . ...', "
            + "or range over the whole type and add a guard";

        var low = expressions.Constant(range.Low, scope, Sort.Integer, "a bound", scope is null ? null : ReadFirst);
        var high = expressions.Constant(range.High, scope, Sort.Integer, "a bound", ReadFirst);
        return new Extent(low, high);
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
