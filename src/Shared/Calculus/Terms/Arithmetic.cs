namespace GlobalVars.Calculus.Terms;

/// <summary>The strict operators. An error sets a flag and yields a harmless value, so that hot code needs no exceptions.</summary>
internal static class Arithmetic
{
    /// <summary>Applies an operator; one that takes a single operand ignores <paramref name="b"/>.</summary>
    public static long Apply(Op op, long a, long b, ref bool fault) =>
        op switch
        {
            Op.Not => a ^ 1,
            Op.Equal => a == b ? 1 : 0,
            Op.NotEqual => a != b ? 1 : 0,
            Op.Less => a < b ? 1 : 0,
            Op.LessOrEqual => a <= b ? 1 : 0,
            Op.Greater => a > b ? 1 : 0,
            Op.GreaterOrEqual => a >= b ? 1 : 0,
            Op.Negate => Narrow(-(Int128)a, ref fault),
            Op.Abs => Narrow(Int128.Abs(a), ref fault),
            Op.Add => Narrow((Int128)a + b, ref fault),
            Op.Subtract => Narrow((Int128)a - b, ref fault),
            Op.Multiply => Narrow(Math.BigMul(a, b), ref fault),
            Op.Divide => Divide(a, Within(b, 1, long.MaxValue, ref fault)),
            Op.Modulo => Modulo(a, Within(b, 1, long.MaxValue, ref fault)),
            Op.Min => Math.Min(a, b),
            Op.Max => Math.Max(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "not a strict operator"),
        };

    public static long Within(long value, long low, long high, ref bool fault)
    {
        if (low <= value && value <= high)
            return value;
        fault = true;
        return low;
    }

    public static long Divide(long a, long positive) => (a / positive) + ((a % positive) >> 63);

    public static long Modulo(long a, long positive) => (a % positive) + (((a % positive) >> 63) & positive);

    private static long Narrow(Int128 value, ref bool fault)
    {
        // Saturating keeps the result inside its interval, on which later unchecked operators rely.
        fault |= value != (long)value;
        return long.CreateSaturating(value);
    }
}
