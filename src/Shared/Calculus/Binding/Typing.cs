using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Whether a number may stand for a value of a symmetric type.</summary>
internal enum SymmetricLiterals
{
    /// <summary>In behaviour, which must treat all those values alike.</summary>
    Refused,

    /// <summary>In an initial value and in a formula.</summary>
    Allowed,
}

/// <summary>
/// Checks sorts, and gives each expression exactly the sort that its place asks for. So a constant has one form in
/// one place, wherever it came from.
/// </summary>
internal sealed class Typing(SymmetricLiterals literals)
{
    /// <summary>The expression as one that is not <c>nil</c>, for an operator that looks into it.</summary>
    public static Expr Required(Expr e) =>
        e.Sort == Sort.Nothing.Optional
            ? throw new ModelException(e.At, "nil can only be compared, passed on or stored")
        : e.Sort.IsOptional ? Converted(e, e.Sort.Required)
        : e;

    public static ModelException Mismatch(Expr e, object expected)
    {
        var hint =
            e.Sort.Required.Kind == SortKind.Symmetric && expected == Sort.Integer
                ? "; the values of a symmetric type have no order and no arithmetic"
            : e.Sort == Sort.Nothing.Optional && expected is Sort ? "; only a type with a '?' has nil"
            : e is { Op: Op.Tabulate, At.Text: [not '[', ..] } ? "; it is an array with indices left off"
            : "";
        return new ModelException(e.At, $"type mismatch: expected {expected}, but this is {e.Sort}{hint}");
    }

    /// <summary>The sort that values can share with one of the given sort.</summary>
    public static Sort Join(Sort sort, Expr e) => Subtyping.Join(sort, e.Sort) ?? throw Mismatch(e, sort);

    public Expr Require(Expr e, Sort sort)
    {
        if (e.Sort == sort)
            return e;
        if (e.Sort.WithBagsOf(sort) is var withBags && withBags != e.Sort)
            return Require(new Expr(Op.Bag, withBags, 0, [e], e.At), sort);
        if (sort.Required.Key?.IsEmpty == true && e.Sort == Sort.Nothing.List)
            return Expr.Constant(sort, Datum.EmptyList, e.At);
        if (Subtyping.Converts(e.Sort, sort))
            return Converted(e, sort);

        return Subtyping.ConvertsAsLiteral(e.Sort, sort) ? AsLiteral(e, sort) : throw Mismatch(e, sort);
    }

    /// <summary>The expressions in the one sort that they can share.</summary>
    public Expr[] Alike(params Expr[] expressions)
    {
        var sort = expressions.Aggregate(Sort.Nothing, Join);
        return Array.ConvertAll(expressions, e => Require(e, sort));
    }

    private static Expr Converted(Expr e, Sort sort) =>
        e is { IsConstant: true, Name: null } && sort.Admits(e.Datum)
            ? Expr.Constant(sort, e.Datum, e.At)
            : new Expr(Op.Convert, sort, 0, [e], e.At);

    private static Sort SymmetricIn(Sort sort) =>
        sort.Item is not { } item ? sort : SymmetricIn(item.HasSymmetry ? item : sort.Key!.Sort);

    private Expr AsLiteral(Expr e, Sort sort)
    {
        var symmetric = SymmetricIn(sort);
        if (e.Op == Op.If)
            return new Expr(
                Op.If,
                sort,
                0,
                [e.Operands[0], Require(e.Operands[1], sort), Require(e.Operands[2], sort)],
                e.At
            );
        if (e.IsOpen || e.ReadsGlobals)
        {
            throw new ModelException(
                e.At,
                $"type mismatch: expected {sort}, but this is {e.Sort}; "
                    + $"{symmetric} is symmetric, and so a sort of its own"
            );
        }

        if (literals == SymmetricLiterals.Refused)
        {
            throw new ModelException(
                e.At,
                $"{symmetric} is symmetric, so a number stands for one of its values "
                    + "only in an initial value or a formula; "
                    + "range over it with 'par' or 'sum', or declare it as a range"
            );
        }

        var value = ExpressionBinder.Evaluate(e);
        CheckLiteral(sort, value, e);
        return Expr.Constant(sort, value, e.At);
    }

    private static void CheckLiteral(Sort sort, Datum value, Expr e)
    {
        var symmetric = SymmetricIn(sort);
        static bool AreInRange(Sort sort, Datum part) =>
            part.IsNil
            || (
                sort.Required.HasItems
                    ? part.Items.All(item => AreInRange(sort.Required.Item!, item))
                    : sort.Required.Kind != SortKind.Symmetric || sort.Required.Least.Contains(part)
            );

        if (!sort.Admits(value))
            throw Mismatch(e, sort);
        if (!AreInRange(sort, value))
        {
            var range = new ScalarDomain(Sort.Integer, 0, symmetric.Count - 1);
            throw new ModelException(
                e.At,
                $"the value {sort.Spell(value)} is outside {range}, the values of {symmetric}"
            );
        }
    }
}
