using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Cases;

/// <summary>Makes and takes apart the expressions that stand for constants which only a state knows.</summary>
internal static class Unknowns
{
    private const int FieldBits = 32;

    public static Expr Chosen(int number, Domain domain, Location at) => Expr.Typed(Op.Chosen, domain, number, [], at);

    public static Expr Kept(int component, int place, Domain domain) =>
        Expr.Typed(Op.Kept, domain, ((long)component << FieldBits) + place, [], at: default);

    public static (int Component, int Place) PlaceOf(Expr kept) => ((int)(kept.Value >> FieldBits), (int)kept.Value);

    /// <summary>The expression as one unknown. The caller knows that it is no run-time error.</summary>
    public static Expr Derive(Expr e) => e.IsValue ? e : Expr.Typed(Op.Derived, e.Domain, 0, [Spelled(e)], e.At);

    /// <summary>The expression with each <see cref="Op.Derived"/> replaced by what it stands for.</summary>
    public static Expr Spelled(Expr e) =>
        e.Replace(part =>
            part.Op == Op.Derived ? part.Operands[0]
            : part.IsUnknown || !part.HasUnknowns ? part
            : null
        );

    /// <summary>
    /// As <see cref="Spelled"/>, and with each parameter replaced by its argument. But a binder stays as it is if its
    /// name may have a narrower type than those arguments would give it.
    /// </summary>
    public static Expr Resolved(Expr e) => Unwrapped(e, stays: part => part.IsBinder && RangeTests(part).Any());

    /// <summary>
    /// An unknown cannot fail where it stands, but perhaps only thanks to a test before it. This says whether an
    /// expression needs no such test, other than its <see cref="RangeTests"/>.
    /// </summary>
    public static bool IsSafeInRange(Expr e) => !Unwrapped(e, stays: _ => false).CanFault;

    /// <summary>
    /// That the arguments in an expression are of their parameters' types, innermost first. Where it stands, earlier
    /// tests have made sure of that. Those whose errors it catches need none.
    /// </summary>
    public static IEnumerable<Expr> RangeTests(Expr e)
    {
        if (!e.HasUnknowns || e.Op == Op.Succeeds)
            return [];

        var inner = e.Operands.SelectMany(RangeTests);
        var narrows = e.Op == Op.Argument && !e.Domain.Encloses(e.Operands[0]);
        return narrows ? inner.Append(Within(e.Domain, e.Operands[0])) : inner;
    }

    /// <summary>The unknowns that a <see cref="Spelled"/> expression is made of.</summary>
    public static IEnumerable<Expr> In(Expr e) =>
        e.IsUnknown ? [e] : e.Operands.Where(o => o.HasUnknowns).SelectMany(In);

    /// <summary>
    /// The condition that a value is in a domain, where its sort may have <c>nil</c> in other places.
    /// </summary>
    public static Expr Within(Domain domain, Expr value)
    {
        Expr AtMost(Expr a, Expr b) => Folding.Strict(Op.LessOrEqual, Sort.Bool, [a, b], value.At);

        if (domain.Encloses(value))
            return Expr.True;
        if (value.Sort != Sort.Integer)
            return new Expr(Op.Succeeds, Sort.Bool, 0, [Fitted(domain, value)], value.At);

        var (low, high) = Extent.Of(domain);
        return Folding.Junction(Op.And, [AtMost(low, value), AtMost(value, high)], value.At);
    }

    /// <summary>The value as one of a domain, or else a run-time error.</summary>
    public static Expr Fitted(Domain domain, Expr value)
    {
        var converted = value.Sort == domain.Sort ? value : new Expr(Op.Convert, domain.Sort, 0, [value], value.At);
        return Expr.Fit(domain, converted, "a name");
    }

    private static Expr Unwrapped(Expr e, Predicate<Expr> stays) =>
        e.Replace(part =>
            part.Op is Op.Derived or Op.Argument ? Unwrapped(part.Operands[0], stays)
            : !part.HasUnknowns || stays(part) ? part
            : null
        );
}
