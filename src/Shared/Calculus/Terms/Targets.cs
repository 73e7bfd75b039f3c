namespace GlobalVars.Calculus.Terms;

/// <summary>
/// The left side of an assignment is a chain of fields, indices, keys and checks for <c>nil</c> around a cell.
/// </summary>
internal static class Targets
{
    /// <summary>The <see cref="Op.Cell"/> or <see cref="Op.Element"/> that it is a part of.</summary>
    public static Expr CellOf(Expr target)
    {
        while (target.Variable is null)
            target = target.Operands[0];

        return target;
    }

    /// <summary>The indices that it evaluates, of the array and of any lists and maps.</summary>
    public static IEnumerable<Expr> IndicesOf(Expr target) =>
        target.Variable is null ? IndicesOf(target.Operands[0]).Concat(target.Operands.Skip(1)) : target.Operands;
}
