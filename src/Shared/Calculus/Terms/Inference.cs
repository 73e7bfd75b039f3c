using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// What can be known of an operator from its operands alone: the values that it can give, and whether it can fail.
/// Both only grow as the operands' domains grow. The compiler relies on that when a value stands for many.
/// </summary>
internal static class Inference
{
    /// <summary>Null for the scalar operators, which <see cref="Interval"/> bounds more cheaply.</summary>
    public static Domain? DomainOf(Expr e)
    {
        if (e.Op <= Op.Exists && e.Sort.IsScalar)
            return null;

        Domain Operand(int place) => e.Operands[place].Domain;
        Domain AllOperands() => Domains.Hull(e.Sort.Item!, e.Operands.Select(operand => operand.Domain));

        return e.Op switch
        {
            Op.Constant => Domains.Around(e.Sort, e.Datum),
            Op.Cell or Op.Element => e.Variable!.Domain,
            Op.If => Domains.Hull(Operand(1), Operand(2)),
            Op.Convert => Operand(0).As(e.Sort),
            Op.Field => e.Operands[0].Sort.Fields[e.Value].Domain,
            Op.List => Domain.ListOf(AllOperands(), e.Operands.Length),
            Op.Index or Op.Head => Operand(0).Item!,
            Op.Tail => Domain.ListOf(Operand(0).Item!, Math.Max(0, Operand(0).Capacity - 1)),
            Op.Concat => Concatenation(Operand(0), Operand(1)),
            Op.Set => Domain.SetOf(AllOperands()),
            Op.Filter => Domain.SetOf(e.Extent.Hull),
            Op.Union => Domains.Hull(Operand(0), Operand(1)),
            Op.Difference or Op.Intersection => Operand(0),
            Op.Size => new Domain(Sort.Integer, 0, MostItems(Operand(0))),
            Op.Call => e.Function!.Body.Domain,
            Op.Let => Operand(1),
            _ => Domain.Of(e.Sort),
        };
    }

    /// <summary>Whether the operator itself can fail on operands that evaluated without error.</summary>
    public static bool OwnCheckCanFail(Expr e) =>
        e.Op switch
        {
            Op.Element => e.Variable!.Axes.Zip(e.Operands, (axis, index) => axis.Encloses(index)).Contains(false),
            Op.Divide or Op.Modulo => e.Operands[1].Low < 1,
            Op.Negate or Op.Abs or Op.Add or Op.Subtract or Op.Multiply => Interval.Of(e).Overflows,
            Op.Fit => !e.Domain.Encloses(e.Operands[0]),
            Op.Convert => Subtyping.Narrows(e.Operands[0].Sort, e.Sort),
            Op.Index or Op.Head or Op.Tail => true,
            _ => false,
        };

    /// <summary>Whether every value that the expression can give is in this domain.</summary>
    public static bool Encloses(this Domain domain, Expr value) =>
        value.Sort.IsScalar && domain.IsScalar
            ? domain.Low <= value.Low && value.High <= domain.High
            : domain.Encloses(value.Domain);

    /// <summary>Whether the expression evaluates to a value of this domain in every state.</summary>
    public static bool Covers(this Domain domain, Expr value) => !value.CanFault && domain.Encloses(value);

    private static Domain Concatenation(Domain left, Domain right)
    {
        var capacity = long.CreateSaturating((Int128)left.Capacity + right.Capacity);
        return Domain.ListOf(Domains.Hull(left.Item!, right.Item!), capacity);
    }

    private static long MostItems(Domain collection) =>
        collection.Kind == SortKind.Set ? long.CreateSaturating(collection.Item!.Size) : collection.Capacity;
}
