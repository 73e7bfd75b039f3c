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

    /// <summary>The bounds of a scalar operator, from those of its operands.</summary>
    public static Interval Of(Expr e)
    {
        if (e.Variable is { } variable)
            return Of(variable.Domain);

        return e.Op switch
        {
            Op.Constant => new Interval(e.Value, e.Value),
            Op.And => new Interval(0, e.Operands.Min(o => o.High)),
            Op.Or => new Interval(e.Operands.Max(o => o.Low), 1),
            Op.Not => new Interval(1 - e.Operands[0].High, 1 - e.Operands[0].Low),
            _ when e.Sort.Values is { } values => new Interval(0, values.Length - 1),
            Op.Local => new Interval(long.MinValue, long.MaxValue),
            Op.If => Hull(Known(e.Operands[1]), Known(e.Operands[2])),
            _ => OfArithmetic(e.Op, Known(e.Operands[0]), Known(e.Operands[^1])),
        };
    }

    public static Interval Known(Expr operand) => new(operand.Low, operand.High);

    /// <summary>An operator with one operand has it in both places.</summary>
    public static Interval OfArithmetic(Op op, Interval a, Interval b) =>
        op switch
        {
            Op.Negate => new Interval(-a.High, -a.Low),
            Op.Abs => new Interval(0, Int128.Max(-a.Low, a.High)),
            Op.Add => new Interval(a.Low + b.Low, a.High + b.High),
            Op.Subtract => new Interval(a.Low - b.High, a.High - b.Low),
            Op.Multiply => Hull(Between(a.Low * b.Low, a.Low * b.High), Between(a.High * b.Low, a.High * b.High)),
            Op.Divide => new Interval(Int128.Min(a.Low, 0), Int128.Max(a.High, 0)),
            Op.Modulo => new Interval(0, Int128.Max(b.High - 1, 0)),
            Op.Min => new Interval(Int128.Min(a.Low, b.Low), Int128.Min(a.High, b.High)),
            Op.Max => new Interval(Int128.Max(a.Low, b.Low), Int128.Max(a.High, b.High)),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "not an operator on integers"),
        };

    public Interval Intersect(Interval other) => new(Int128.Max(Low, other.Low), Int128.Min(High, other.High));

    private static Interval Between(Int128 a, Int128 b) => new(Int128.Min(a, b), Int128.Max(a, b));

    private static Interval Hull(Interval a, Interval b) => new(Int128.Min(a.Low, b.Low), Int128.Max(a.High, b.High));
}
