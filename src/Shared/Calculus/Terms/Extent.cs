using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// A type as a binder or a parameter has it. The bounds of a range may use the names around it. Any other scalar type
/// has constants for bounds, and a composite one an <see cref="Op.Type"/> in both places.
/// </summary>
internal readonly record struct Extent(Expr Low, Expr High)
{
    public Sort Sort => Low.Sort;

    /// <summary>Holds its values, whatever the names in its bounds stand for.</summary>
    public Domain Hull => Low.Op == Op.Type ? Low.Domain : new ScalarDomain(Sort, Low.Low, High.High);

    /// <summary>Whether the bounds are evaluated, so that it is just its <see cref="Hull"/>.</summary>
    public bool IsFixed => Low.Op == Op.Type || (Low.IsConstant && High.IsConstant);

    public bool IsOpen => Low.IsOpen || High.IsOpen;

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
