using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Cases;

/// <summary>
/// Substitution with unknowns in the place of some constants, so that one result stands for many values.
/// <para>
/// Take <c>(n > 0) -> a(n - 1).Q + b.Q</c>. Plain substitution makes <c>a(2).Q + b.Q</c> of it for n = 3, and
/// <c>b.Q</c> for n = 0. With an unknown n, this asks the <see cref="Case"/> whether <c>n > 0</c>. If so, the result is
/// <c>a(u).Q + b.Q</c>, where the new unknown u stands for <c>n - 1</c>. Run again in the other case, it is <c>b.Q</c>.
/// </para>
/// <para>
/// In each case, the result with the values filled in is exactly what plain substitution makes of those values.
/// </para>
/// </summary>
internal sealed class CaseSubstitution(Case now) : Substitution
{
    // While set, unknowns are just operands, and no case is asked anything.
    private bool _isTrying;

    // What reads no variable and cannot fail is one value in any case, so its inner conditions need not be asked.
    public override Expr Apply(Expr e)
    {
        if (_isTrying || e.ReadsGlobals || e.IsUnknown || e.IsSource || e.Operands.Length == 0)
            return base.Apply(e);

        _isTrying = true;
        var whole = base.Apply(e);
        _isTrying = false;

        var isOneValue = whole.IsValue || whole is { HasUnknowns: true, IsOpen: false, CanFault: false };
        return isOneValue ? Cases.Unknowns.Derive(whole) : base.Apply(e);
    }

    protected override Expr Decided(Expr condition) =>
        !_isTrying && condition.IsUnknown
            ? Expr.Constant(Sort.Bool, Datum.Truth(now.Holds(condition)), condition.At)
            : condition;

    protected override Extent? Fixed(Extent extent)
    {
        Expr Known(Expr bound) => bound.IsUnknown ? now.ValueOf(bound) : bound;

        return _isTrying || extent.IsOpen ? base.Fixed(extent) : new Extent(Known(extent.Low), Known(extent.High));
    }

    protected override Expr Junction(Op op, IEnumerable<Expr> operands, Location at) =>
        _isTrying
            ? base.Junction(op, operands, at)
            : Folding.Junction(op, operands.Select(Decided), at, e =>
                e.IsOpen || CanFault(e) || Folding.HasObservedRead(e)
            );

    protected override Expr Strict(Expr e, Expr[] operands)
    {
        var result = base.Strict(e, operands);
        return !_isTrying && result.HasUnknowns && operands.All(operand => operand.IsValue)
            ? Evaluated(result)
            : result;
    }

    protected override Expr Loop(Expr binder) =>
        !_isTrying && binder is { HasUnknowns: true, ReadsGlobals: false, IsOpen: false }
            ? Evaluated(binder)
            : base.Loop(binder);

    // The usual errors get conditions like those that a model guards them with, so that the facts can connect the two.
    private static Expr Precondition(Expr e)
    {
        static Expr Compare(Op op, Expr a, Datum b) => new(op, Sort.Bool, 0, [a, Expr.Constant(a.Sort, b)]);

        var operand = e.Operands[^1];
        return e.Op switch
        {
            _ when e.Operator.Failure == Failures.Divisor => Compare(Op.Greater, operand, 0),
            _ when e.Operator.Failure == Failures.EmptyList => Compare(
                Op.Greater,
                new Expr(Op.Size, Sort.Integer, 0, [operand]),
                0
            ),
            Op.Convert when operand.Sort.IsOptional && operand.Sort.Item == e.Sort => Compare(
                Op.NotEqual,
                operand,
                Datum.Nil
            ),
            Op.Fit => Cases.Unknowns.Within(e.Domain, operand),
            _ => new Expr(Op.Succeeds, Sort.Bool, 0, [e]),
        };
    }

    // What fails stays as it is.
    private Expr Evaluated(Expr e) => !e.CanFault || now.Holds(Precondition(e)) ? Cases.Unknowns.Derive(e) : e;

    /// <summary>What <see cref="Expr.CanFault"/> would be with the unknowns' values filled in.</summary>
    private bool CanFault(Expr e)
    {
        if (!e.CanFault || !e.HasUnknowns)
            return e.CanFault;
        if (!e.IsBinder && e.Operands.Any(CanFault))
            return true;

        var areValues = e.Operands.All(operand => operand.IsValue);
        switch (e.Op)
        {
            case Op.Element when areValues:
                return !e.Variable!.Axes.Zip(e.Operands, Cases.Unknowns.Within).All(now.Holds);
            case Op.Index or Op.Head or Op.Tail or Op.Convert or Op.CaseField or Op.Least or Op.Greatest or Op.The:
                return e.CanFailItself;
            case var _ when !e.IsBinder && !e.CanFailItself:
                return false;

            // It would have become an unknown if it did not fail.
            case var _ when areValues && !e.IsSource && !e.IsBinder:
                return true;
            default:
                return new Substitution().Apply(e.Replace(part => part.IsUnknown ? now.ValueOf(part) : null)).CanFault;
        }
    }
}
