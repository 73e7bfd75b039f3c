using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>The cells of a variable that an access may come to: those with each index between two bounds.</summary>
/// <param name="Bounds">The least and the greatest index, for one axis after the other.</param>
internal readonly record struct CellBox(Variable Variable, Datum Bounds)
{
    public IEnumerable<int> Cells
    {
        get
        {
            var bounds = Bounds.Items;
            var variable = Variable;
            Domain[] axes =
            [
                .. variable.Axes.Select(
                    (axis, i) => new ScalarDomain(axis.Sort, bounds[2 * i].Number, bounds[(2 * i) + 1].Number)
                ),
            ];
            for (var rank = 0UL; rank < Tuples.Count(axes); rank++)
            {
                WorkBudget.Check();
                yield return variable.CellAt(Tuples.Unrank(axes, rank));
            }
        }
    }

    /// <param name="access">A cell or an element.</param>
    public static CellBox Of(Expr access)
    {
        var variable = access.Variable!;
        IEnumerable<Datum> bounds =
            access.Op == Op.Cell
                ? variable.IndicesOf(access.Cell).SelectMany(index => new Datum[] { index, index })
                : variable.Axes.Zip(access.Operands, Within).SelectMany(both => both);
        return new CellBox(variable, Datum.Sequence([.. bounds]));
    }

    private static Datum[] Within(Domain axis, Expr index) =>
        [Math.Max(axis.Low, index.Low), Math.Min(axis.High, index.High)];
}
