namespace GlobalVars.Calculus.Terms;

/// <summary>Interval analysis: it tells the compiler which range and overflow checks it can leave out.</summary>
internal static class Interval
{
    public static (long Low, long High, bool CanFault) Of(Expr e)
    {
        var faults = OwnCheckCanFail(e);
        foreach (var operand in e.Operands)
            faults |= operand.CanFault;
        var (low, high) = Exact(e);
        return (long.CreateSaturating(low), long.CreateSaturating(high), faults);
    }

    /// <summary>Whether the operator itself can fail on operands that evaluated without error.</summary>
    public static bool OwnCheckCanFail(Expr e)
    {
        switch (e.Op)
        {
            case Op.Element:
                return e.Variable!.Axes.Where(
                        (axis, i) => e.Operands[i].Low < axis.Low || e.Operands[i].High > axis.High
                    )
                    .Any();
            case Op.Divide or Op.Modulo:
                return e.Operands[1].Low < 1;
            default:
                var (low, high) = Exact(e);
                return low < long.MinValue || high > long.MaxValue;
        }
    }

    private static (Int128 Low, Int128 High) Exact(Expr e)
    {
        if (e.Op == Op.Constant)
            return (e.Value, e.Value);
        if (e.Variable is { } variable)
            return (variable.Domain.Low, variable.Domain.High);
        if (e.Op is Op.And)
            return (0, e.Operands.Min(o => o.High));
        if (e.Op is Op.Or)
            return (e.Operands.Max(o => o.Low), 1);
        if (e.Op is Op.Not)
            return (1 - e.Operands[0].High, 1 - e.Operands[0].Low);
        if (e.Sort.Values is { } values)
            return (0, values.Length - 1);
        if (e.Op == Op.Local)
            return (long.MinValue, long.MaxValue);

        var first = e.Operands[e.Op == Op.If ? 1 : 0];
        (Int128 a, Int128 b, Int128 c, Int128 d) = (first.Low, first.High, e.Operands[^1].Low, e.Operands[^1].High);
        return e.Op switch
        {
            Op.Negate => (-b, -a),
            Op.Add => (a + c, b + d),
            Op.Subtract => (a - d, b - c),
            Op.Multiply => (
                Int128.Min(Int128.Min(a * c, a * d), Int128.Min(b * c, b * d)),
                Int128.Max(Int128.Max(a * c, a * d), Int128.Max(b * c, b * d))
            ),
            Op.Divide => (Int128.Min(a, 0), Int128.Max(b, 0)),
            Op.Modulo => (0, Int128.Max(d - 1, 0)),
            Op.Min => (Int128.Min(a, c), Int128.Min(b, d)),
            Op.Max => (Int128.Max(a, c), Int128.Max(b, d)),
            Op.Abs => (0, Int128.Max(-a, b)),
            _ => (Int128.Min(a, c), Int128.Max(b, d)),
        };
    }
}
