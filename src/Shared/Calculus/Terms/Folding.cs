using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Builds ground expressions with their constant parts evaluated. Folding never raises and never removes an error:
/// what would fail is kept, for the state that evaluates it. Nor does it remove a read that is observed.
/// </summary>
internal static class Folding
{
    public static Expr And(Expr left, Expr right) => left.IsTrue ? right : Junction(Op.And, [left, right], left.At);

    /// <summary>Reads <paramref name="operands"/> only up to one that decides the result.</summary>
    /// <param name="mustStay">Whether an operand before that one has to be evaluated all the same.</param>
    public static Expr Junction(Op op, IEnumerable<Expr> operands, Location at, Predicate<Expr>? mustStay = null)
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
            if (!kept.Exists(mustStay ?? (each => MayFault(each) || HasObservedRead(each))))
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

    /// <summary>An operator that evaluates all its operands, and carries nothing else.</summary>
    public static Expr Strict(Op op, Sort sort, Expr[] operands, Location at)
    {
        var e = new Expr(op, sort, 0, operands, at);
        return Evaluated(e, operands) ?? e;
    }

    /// <summary>The operator of <paramref name="e"/>, which evaluates all its operands, on those given.</summary>
    public static Expr Strict(Expr e, Expr[] operands) => Evaluated(e, operands) ?? e.With(operands);

    public static Expr Not(Expr condition) => Strict(Op.Not, Sort.Bool, [condition], condition.At);

    public static Expr Element(Variable variable, Expr[] indices, Location at) =>
        FixedCell(variable, indices) is { } cell
            ? new Expr(Op.Cell, variable.Domain.Sort, cell, [], at, variable)
            : new Expr(Op.Element, variable.Domain.Sort, variable.FirstCell, indices, at, variable);

    /// <summary>The cell that the indices name, if they are constant and in range.</summary>
    public static int? FixedCell(Variable variable, ReadOnlySpan<Expr> indices)
    {
        var values = new Datum[indices.Length];
        for (var axis = 0; axis < indices.Length; axis++)
        {
            var index = indices[axis];
            if (!index.IsConstant || !variable.Axes[axis].Contains(index.Datum))
                return null;
            values[axis] = index.Datum;
        }
        return variable.CellAt(values);
    }

    // What a local may hold depends on the constants around it. Staying clear of that keeps the shapes of terms simple.
    public static bool MayFault(Expr operand) => operand.CanFault || operand.IsOpen;

    public static bool HasObservedRead(Expr operand) => operand.Reads().Any(read => read.Variable!.HasObservedReads);

    private static Expr? Evaluated(Expr e, Expr[] operands)
    {
        if (!Array.TrueForAll(operands, operand => operand.IsConstant))
            return null;

        var values = Array.ConvertAll(operands, operand => operand.Datum);
        return e.Operator.Meaning!(e, values) is { } value ? Expr.Constant(e.Sort, value, e.At) : null;
    }
}
