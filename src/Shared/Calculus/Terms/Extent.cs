using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// A type as a binder or a parameter has it. The bounds of a range may use the names around it. Any other scalar type
/// has constants for bounds, and a composite one an <see cref="Op.Type"/> in both places.
/// <para>A binder may range over a <see cref="Role.Source"/> instead, which stands in the first place.</para>
/// </summary>
internal readonly record struct Extent(Expr Low, Expr High)
{
    public Sort Sort => Low.Sort;

    /// <summary>Holds its values, whatever the names in its bounds stand for.</summary>
    public Domain Hull => Low.Op == Op.Type || Low.IsSource ? Low.Domain : new ScalarDomain(Sort, Low.Low, High.High);

    /// <summary>Whether the bounds are evaluated, so that it is just its <see cref="Hull"/>.</summary>
    public bool IsFixed => Low.Op == Op.Type || (Low.IsConstant && High.IsConstant);

    public bool IsOpen => Low.IsOpen || High.IsOpen;

    /// <summary>Null for a type.</summary>
    public Expr? Source => Low.IsSource ? Low : null;

    /// <summary>How many values it can have at once, repeats included.</summary>
    public long MostValues =>
        Low.Op switch
        {
            Op.Members => MostMembers,
            Op.Subsets => 1L << (int)Math.Min(MostMembers, Limits.SubsetMembers),
            _ => long.CreateSaturating(Hull.Size),
        };

    /// <summary>
    /// Whether its values come in an order that a permutation changes. A list has an order of its own.
    /// </summary>
    public bool HasSymmetricOrder => Sort.HasSymmetry && !IsOverList;

    /// <summary>Whether a value may come more than once.</summary>
    public bool MayRepeat => Low is { Op: Op.Members, Operands: [{ Sort.Kind: not SortKind.Set }] };

    public bool IsOverList => Low is { Op: Op.Members, Operands: [{ Sort.Kind: SortKind.List }] };

    private long MostMembers =>
        Low.Operands[0] is { IsConstant: true } known ? known.Datum.Items.Length : Low.Operands[0].Domain.Capacity;

    /// <summary>Its second place holds nothing.</summary>
    public static Extent Over(Expr source) => new(source, Opaque(Sort.Nothing.Least).High);

    /// <summary>
    /// The reverse of <see cref="Gives"/>, for <c>x in s</c> and <c>x &lt;= s</c>. Null for any other condition.
    /// </summary>
    public static (Expr Value, Expr Source)? Implied(Expr condition)
    {
        if (condition is not { Op: Op.Member or Op.Subset, Operands: [var value, var collection] })
            return null;

        var op = condition.Op == Op.Member ? Op.Members : Op.Subsets;
        return (value, new Expr(op, value.Sort, 0, [collection], collection.At));
    }

    /// <summary>For a source: the condition that it gives a value.</summary>
    public Expr Gives(Expr value)
    {
        static Expr Test(Op op, params Expr[] operands) => new(op, Sort.Bool, 0, operands);

        var operands = Source!.Operands;
        return Low.Op == Op.Between
            ? Test(Op.And, Test(Op.LessOrEqual, operands[0], value), Test(Op.LessOrEqual, value, operands[1]))
            : Test(Low.Op == Op.Members ? Op.Member : Op.Subset, value, operands[0]);
    }

    public static Extent Of(Domain domain) =>
        domain.IsScalar
            ? new Extent(Expr.Constant(domain.Sort, domain.Low), Expr.Constant(domain.Sort, domain.High))
            : Opaque(domain);

    /// <summary>With an <see cref="Op.Type"/> even for a range, so that its bounds do not count as constants.</summary>
    public static Extent Opaque(Domain domain)
    {
        var type = Expr.Typed(Op.Type, domain, 0, [], at: default);
        return new Extent(type, type);
    }
}
