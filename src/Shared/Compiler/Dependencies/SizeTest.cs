using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Dependencies;

/// <summary>A condition that compares the size of a list with a constant, as <c>q != []</c> does.</summary>
/// <param name="Turns">The sizes at which it has another value than with one item less, in ascending order.</param>
internal sealed record SizeTest(Expr List, long[] Turns, bool HoldsWhenEmpty)
{
    /// <summary>Null unless it holds exactly from some size on.</summary>
    public long? LeastSize => Turns is [var turn] && !HoldsWhenEmpty ? turn : null;

    /// <summary>Null unless it holds exactly up to some size.</summary>
    public long? GreatestSize => Turns is [var turn] && HoldsWhenEmpty ? turn - 1 : null;

    public SizeTest Negated => this with { HoldsWhenEmpty = !HoldsWhenEmpty };

    /// <summary>Null for any other condition.</summary>
    public static SizeTest? Of(Expr condition)
    {
        if (condition.Op == Op.Not)
            return Of(condition.Operands[0])?.Negated;
        if (
            condition
            is not { Operator: { IsPlain: true, Precedence: Precedence.Comparison }, Operands: [var left, var right] }
        )
            return null;

        var (measured, constant) = left.IsConstant ? (right, left) : (left, right);
        var isEmptyList = constant is { IsConstant: true, Sort.Kind: SortKind.List, Datum.Items: [] };
        var isSize = constant.IsConstant && measured is { Op: Op.Size, Operands: [{ Sort.Kind: SortKind.List }] };
        if (!isEmptyList && !isSize)
            return null;

        var list = (isSize ? measured.Operands[0] : measured).Unwidened;
        var bound = isSize ? Math.Min(constant.Value, long.MaxValue - 1) : 0;
        bool HoldsAt(long size)
        {
            var fault = false;
            var (a, b) = left.IsConstant ? (bound, size) : (size, bound);
            return Arithmetic.Apply(condition.Op, a, b, ref fault) != 0;
        }

        bool TurnsAt(long size) => size > 0 && size <= list.Domain.Capacity && HoldsAt(size) != HoldsAt(size - 1);
        return new SizeTest(list, Array.FindAll([bound, bound + 1], TurnsAt), HoldsAt(0));
    }
}
