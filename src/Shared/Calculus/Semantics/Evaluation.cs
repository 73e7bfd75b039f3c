using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>The value of a ground expression under a valuation. A run-time error is thrown with its position and values.</summary>
internal readonly struct Evaluation(IReadOnlyList<long> valuation)
{
    public static Evaluation Constants => new([]);

    public bool Holds(Expr e) => Of(e) != 0;

    public long Of(Expr e) =>
        e.Op switch
        {
            Op.Constant => e.Value,
            Op.Cell => valuation[(int)e.Value],
            Op.Element => valuation[Cell(e.Variable!, e.Operands)],
            Op.And => e.Operands.All(Holds) ? 1 : 0,
            Op.Or => e.Operands.Any(Holds) ? 1 : 0,
            Op.If => Of(e.Operands[Holds(e.Operands[0]) ? 1 : 2]),
            _ => Strict(e, Of(e.Operands[0]), e.Operands.Length > 1 ? Of(e.Operands[1]) : 0),
        };

    /// <param name="what">Names the thing whose type <paramref name="domain"/> is.</param>
    public long In(Domain domain, Expr e, string what)
    {
        var value = Of(e);
        return domain.Contains(value)
            ? value
            : throw Error(e, $"the value {e.Sort.Spell(value)} is outside {domain}, the type of {what}");
    }

    public long Index(Variable variable, int axis, Expr e)
    {
        var index = Of(e);
        return variable.Axes[axis].Contains(index)
            ? index
            : throw Error(
                e,
                $"the index {e.Sort.Spell(index)} is outside {variable.Axes[axis]}, the axis of {variable.Name}"
            );
    }

    public int Cell(Variable variable, ReadOnlySpan<Expr> indices)
    {
        var values = new long[indices.Length];
        for (var i = 0; i < values.Length; i++)
            values[i] = Index(variable, i, indices[i]);
        return variable.CellAt(values);
    }

    private long Strict(Expr e, long a, long b)
    {
        var fault = false;
        var value = Arithmetic.Apply(e.Op, a, b, ref fault);
        if (!fault)
            return value;
        var (left, right) = (Sort.Integer.Spell(a), Sort.Integer.Spell(b));
        throw Error(
            e,
            e.Op is Op.Divide or Op.Modulo
                ? $"cannot divide {left} by {right}: the divisor must be at least 1"
                : $"64-bit overflow on {(e.Operands.Length > 1 ? $"{left} and {right}" : left)}"
        );
    }

    private ModelException Error(Expr e, string message)
    {
        var values = valuation;
        var reads = e.Descendants()
            .Where(d => d.Op == Op.Cell)
            .Reverse()
            .Distinct()
            .Take(8)
            .Select(d => $"{d.Variable!.Spell((int)d.Value)} = {d.Sort.Spell(values[(int)d.Value])}")
            .ToList();
        return new ModelException(e.At, reads.Count == 0 ? message : $"{message} (with {string.Join(", ", reads)})");
    }
}
