namespace GlobalVars.Calculus.Terms;

/// <summary>
/// The strict operators. An error sets a flag and yields a harmless value, so that hot code needs no exceptions.
/// </summary>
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
            Op.Negate => Checked(-(Int128)a, ref fault),
            Op.Abs => Checked(Int128.Abs(a), ref fault),
            Op.Add => Checked((Int128)a + b, ref fault),
            Op.Subtract => Checked((Int128)a - b, ref fault),
            Op.Multiply => Checked(Math.BigMul(a, b), ref fault),
            Op.Divide => Divide(a, Within(b, 1, long.MaxValue, ref fault)),
            Op.Modulo => Modulo(a, Within(b, 1, long.MaxValue, ref fault)),
            Op.Min => Math.Min(a, b),
            Op.Max => Math.Max(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "not a strict operator"),
        };

    /// <summary>The value if it is in the range, and else the start of the range with a fault.</summary>
    public static long Within(long value, long low, long high, ref bool fault)
    {
        if (low <= value && value <= high)
            return value;
        fault = true;
        return low;
    }

    /// <summary>Rounds down, where the processor rounds towards zero.</summary>
    public static long Divide(long a, long positive) => (a / positive) + SignMask(a % positive);

    /// <summary>Never negative.</summary>
    public static long Modulo(long a, long positive)
    {
        var remainder = a % positive;
        return remainder + (SignMask(remainder) & positive);
    }

    // -1 for a negative value and 0 for any other, without a branch.
    private static long SignMask(long value) => value >> 63;

    private static long Checked(Int128 value, ref bool fault)
    {
        // Saturating keeps the result inside its interval, on which later unchecked operators rely.
        fault |= value != (long)value;
        return long.CreateSaturating(value);
    }
}
