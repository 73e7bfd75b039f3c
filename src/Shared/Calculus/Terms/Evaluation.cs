namespace GlobalVars.Calculus.Terms;

/// <summary>
/// The value of a ground expression under a valuation. A run-time error is thrown with its position and values.
/// </summary>
internal readonly struct Evaluation(IReadOnlyList<long> valuation)
{
    private const int MostShownCells = 8;

    /// <summary>For expressions that read no variable.</summary>
    public static Evaluation Constants => new([]);

    public bool Holds(Expr e) => Of(e) != 0;

    public long Of(Expr e) =>
        e.Op switch
        {
            Op.Constant => e.Value,
            Op.Cell => valuation[e.Cell],
            Op.Element => valuation[Cell(e.Variable!, e.Operands)],
            Op.And => e.Operands.All(Holds) ? 1 : 0,
            Op.Or => e.Operands.Any(Holds) ? 1 : 0,
            Op.If => Holds(e.Operands[0]) ? Of(e.Operands[1]) : Of(e.Operands[2]),
            _ => Strict(e),
        };

    /// <summary>The value, which must lie in the domain.</summary>
    /// <param name="what">Names the thing whose type <paramref name="domain"/> is.</param>
    public long In(Domain domain, Expr e, string what)
    {
        var value = Of(e);
        if (!domain.Contains(value))
            throw Error(e, $"the value {e.Sort.Spell(value)} is outside {domain}, the type of {what}");
        return value;
    }

    /// <summary>The cell that the indices select.</summary>
    public int Cell(Variable variable, ReadOnlySpan<Expr> indices)
    {
        var values = new long[indices.Length];
        for (var i = 0; i < values.Length; i++)
        {
            var axis = variable.Axes[i];
            values[i] = Of(indices[i]);
            if (!axis.Contains(values[i]))
            {
                var index = indices[i].Sort.Spell(values[i]);
                throw Error(indices[i], $"the index {index} is outside {axis}, the axis of {variable.Name}");
            }
        }
        return variable.CellAt(values);
    }

    private long Strict(Expr e)
    {
        var isBinary = e.Operands.Length > 1;
        var a = Of(e.Operands[0]);
        var b = isBinary ? Of(e.Operands[1]) : 0;
        var fault = false;
        var value = Arithmetic.Apply(e.Op, a, b, ref fault);
        if (!fault)
            return value;

        var left = Sort.Integer.Spell(a);
        var right = Sort.Integer.Spell(b);
        if (e.Op is Op.Divide or Op.Modulo)
            throw Error(e, $"cannot divide {left} by {right}: the divisor must be at least 1");
        throw Error(e, isBinary ? $"64-bit overflow on {left} and {right}" : $"64-bit overflow on {left}");
    }

    private ModelException Error(Expr e, string message)
    {
        var cells = e.Descendants().Where(d => d.Op == Op.Cell).Reverse().Distinct().Take(MostShownCells);
        var values = string.Join(", ", cells.Select(Show));
        return new ModelException(e.At, values.Length == 0 ? message : $"{message} (with {values})");
    }

    private string Show(Expr read) => $"{read.Variable!.Spell(read.Cell)} = {read.Sort.Spell(valuation[read.Cell])}";
}
