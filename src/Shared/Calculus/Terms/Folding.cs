using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Builds ground expressions with their constant parts evaluated. Folding never raises and never removes an error:
/// what would fail is kept, for the state that evaluates it.
/// </summary>
internal static class Folding
{
    public static Expr And(Expr left, Expr right) => left.IsTrue ? right : Junction(Op.And, [left, right], left.At);

    /// <summary>Reads <paramref name="operands"/> only up to one that decides the result.</summary>
    public static Expr Junction(Op op, IEnumerable<Expr> operands, Location at)
    {
        var decisive = op == Op.And ? 0 : 1;
        var neutral = 1 - decisive;
        var kept = new List<Expr>();
        foreach (var operand in operands)
        {
            if (operand.IsConstant && operand.Value == neutral)
                continue;

            kept.AddRange(operand.Op == op ? operand.Operands : [operand]);
            var decides = operand.Low == decisive && operand.High == decisive;
            if (!decides)
                continue;
            if (!kept.Exists(k => k.CanFault))
                return Expr.Constant(Sort.Bool, decisive, at);
            break;
        }
        return kept switch
        {
            [] => Expr.Constant(Sort.Bool, neutral, at),
            [var only] => only,
            _ => new Expr(op, Sort.Bool, 0, [.. kept], at),
        };
    }

    /// <summary>An operator that evaluates both its operands, or its only one.</summary>
    public static Expr Strict(Op op, Sort sort, Expr[] operands, Location at)
    {
        if (operands[0].IsConstant && operands[^1].IsConstant)
        {
            var fault = false;
            var value = Arithmetic.Apply(op, operands[0].Value, operands[^1].Value, ref fault);
            if (!fault)
                return Expr.Constant(sort, value, at);
        }
        return new Expr(op, sort, 0, operands, at);
    }

    public static Expr Element(Variable variable, Expr[] indices, Location at) =>
        FixedCell(variable, indices) is { } cell
            ? new Expr(Op.Cell, variable.Domain.Sort, cell, [], at, variable)
            : new Expr(Op.Element, variable.Domain.Sort, variable.FirstCell, indices, at, variable);

    /// <summary>The cell that the indices name, if they are constant and in range.</summary>
    public static int? FixedCell(Variable variable, ReadOnlySpan<Expr> indices)
    {
        var values = new long[indices.Length];
        for (var axis = 0; axis < indices.Length; axis++)
        {
            var index = indices[axis];
            if (!index.IsConstant || !variable.Axes[axis].Contains(index.Value))
                return null;
            values[axis] = index.Value;
        }
        return variable.CellAt(values);
    }
}
