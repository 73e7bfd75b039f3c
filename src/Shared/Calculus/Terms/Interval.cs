using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Bounds on the value of a scalar expression, as if integers had no limit. Interval analysis tells the compiler which
/// range and overflow checks it can leave out.
/// </summary>
internal readonly record struct Interval(Int128 Low, Int128 High)
{
    public bool Overflows => Low < long.MinValue || High > long.MaxValue;

    /// <summary>An expression with an empty domain always fails, so any bounds will do for it.</summary>
    public static Interval Of(Domain domain) => domain.IsEmpty ? default : new Interval(domain.Low, domain.High);

    public static Interval Known(Expr operand) => new(operand.Low, operand.High);

    public static Interval OfBranches(Expr conditional) =>
        conditional.Sort.Values is null
            ? Hull(Known(conditional.Operands[1]), Known(conditional.Operands[2]))
            : Of(conditional.Sort.Least);

    public static Interval Sum(Interval a, Interval b) => new(a.Low + b.Low, a.High + b.High);

    public static Interval Difference(Interval a, Interval b) => new(a.Low - b.High, a.High - b.Low);

    public static Interval Product(Interval a, Interval b) =>
        Hull(Between(a.Low * b.Low, a.Low * b.High), Between(a.High * b.Low, a.High * b.High));

    public static Interval Lesser(Interval a, Interval b) => new(Int128.Min(a.Low, b.Low), Int128.Min(a.High, b.High));

    public static Interval Greater(Interval a, Interval b) => new(Int128.Max(a.Low, b.Low), Int128.Max(a.High, b.High));

    public static Interval Hull(Interval a, Interval b) => new(Int128.Min(a.Low, b.Low), Int128.Max(a.High, b.High));

    public Interval Intersect(Interval other) => new(Int128.Max(Low, other.Low), Int128.Min(High, other.High));

    private static Interval Between(Int128 a, Int128 b) => new(Int128.Min(a, b), Int128.Max(a, b));
}
