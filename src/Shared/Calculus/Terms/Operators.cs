using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>The operators that evaluate all their operands, on values of any type.</summary>
internal static class Operators
{
    /// <summary>Null if it is a run-time error, which <see cref="Explain"/> then puts into words.</summary>
    public static Datum? Apply(Expr e, Datum[] operands)
    {
        switch (e.Op)
        {
            case Op.Record or Op.List:
                return Datum.Sequence(operands);
            case Op.Set:
                return Datum.Set(operands);
        }

        // An operator with one operand has it in both places.
        var (a, b) = (operands[0], operands[^1]);
        if (Fails(e, a, b))
            return null;

        return e.Op switch
        {
            Op.Equal => Datum.Truth(a == b),
            Op.NotEqual => Datum.Truth(a != b),
            Op.Fit or Op.Convert => a,
            Op.Field => a.Items[e.Value],
            Op.Index => a.Items[b.Number],
            Op.Head => a.Items[0],
            Op.Tail => Datum.Sequence(a.Items[1..]),
            Op.Concat => Datum.Sequence([.. a.Items, .. b.Items]),
            Op.Union => Datum.Set([.. a.Items, .. b.Items]),
            Op.Difference => Datum.Set(a.Items.Where(member => !b.Has(member))),
            Op.Intersection => Datum.Set(a.Items.Where(b.Has)),
            Op.Subset => Datum.Truth(a.Items.All(b.Has)),
            Op.Size => (Datum)a.Items.Length,
            Op.Member => Datum.Truth(b.Has(a)),
            _ => Calculate(e.Op, a.Number, b.Number),
        };
    }

    public static string Explain(Expr e, Datum[] operands)
    {
        var left = e.Operands[0].Sort.Spell(operands[0]);
        var right = e.Operands[^1].Sort.Spell(operands[^1]);
        return e.Op switch
        {
            Op.Fit => Outside(e.Domain, operands[0], e.Name ?? "this"),
            Op.Convert when operands[0].IsNil => $"this is nil, but it is used as {e.Sort}",
            Op.Convert => $"the value {left} holds nil, but it is used as {e.Sort}",
            Op.Index => $"the index {right} is outside the list {left}, whose items count from 0",
            Op.Head => "cannot take the head of an empty list",
            Op.Tail => "cannot take the tail of an empty list",
            Op.Divide or Op.Modulo => $"cannot divide {left} by {right}: the divisor must be at least 1",
            _ => operands.Length > 1 ? $"64-bit overflow on {left} and {right}" : $"64-bit overflow on {left}",
        };
    }

    /// <param name="what">Names the thing whose type <paramref name="domain"/> is.</param>
    public static string Outside(Domain domain, Datum value, string what) =>
        $"the value {domain.Sort.Spell(value)} is outside {domain}, the type of {what}";

    private static bool Fails(Expr e, Datum a, Datum b) =>
        e.Op switch
        {
            Op.Fit => !e.Domain.Contains(a),
            Op.Convert => !e.Sort.Admits(a),
            Op.Index => b.Number < 0 || b.Number >= a.Items.Length,
            Op.Head or Op.Tail => a.Items.Length == 0,
            _ => false,
        };

    private static Datum? Calculate(Op op, long a, long b)
    {
        var fault = false;
        var value = Arithmetic.Apply(op, a, b, ref fault);
        return fault ? (Datum?)null : value;
    }
}
