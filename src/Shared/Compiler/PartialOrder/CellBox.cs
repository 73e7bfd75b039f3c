using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>The cells of a variable that an access may come to: those with each index between two bounds.</summary>
/// <param name="Bounds">The numbers of the least and the greatest index, for one axis after the other.</param>
internal readonly record struct CellBox(Variable Variable, Datum Bounds)
{
    public IEnumerable<int> Cells
    {
        get
        {
            var bounds = Bounds.Items;
            var variable = Variable;
            Domain[] numbers =
            [
                .. variable.Axes.Select(
                    (_, i) => new ScalarDomain(Sort.Integer, bounds[2 * i].Number, bounds[(2 * i) + 1].Number)
                ),
            ];
            for (var rank = 0UL; rank < Tuples.Count(numbers); rank++)
            {
                WorkBudget.Check();
                var indices = variable.Axes.Zip(Tuples.ValuesAt(numbers, rank), (axis, index) =>
                    axis.ValueOf(index.Number)
                );
                yield return variable.CellAt([.. indices]);
            }
        }
    }

    /// <param name="access">A cell or an element.</param>
    public static CellBox Of(Expr access)
    {
        var variable = access.Variable!;
        var bounds =
            access.Op == Op.Cell
                ? variable.Axes.Zip(variable.IndicesOf(access.Cell), Just)
                : variable.Axes.Zip(access.Operands, Within);
        return new CellBox(variable, Datum.Sequence([.. bounds.SelectMany(both => both)]));
    }

    private static Datum[] Just(Domain axis, Datum index) => [axis.NumberOf(index), axis.NumberOf(index)];

    private static Datum[] Within(Domain axis, Expr index) =>
        axis.IsScalar ? [Math.Max(axis.Low, index.Low), Math.Min(axis.High, index.High)]
        : index.IsConstant && axis.Contains(index.Datum) ? Just(axis, index.Datum)
        : [axis.Low, axis.High];
}
