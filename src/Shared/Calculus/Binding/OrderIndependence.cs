using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Proves that a <c>for</c> over a symmetric type does the same in any order, errors included. That is so if each
/// variable that it writes is used in one of three ways:
/// <list type="number">
/// <item>Every read and write has the loop's name as its index on one axis or as one key, so no two turns meet.</item>
/// <item>Every write accumulates with one commutative operator, and nothing else reads it.</item>
/// <item>Every write stores one value that no turn changes, and nothing reads it.</item>
/// </list>
/// </summary>
internal sealed class OrderIndependence
{
    private readonly Term _loop;
    private readonly List<Term> _stores;
    private readonly HashSet<Variable> _written;

    // Each read, and each write too, since a target is the expression that reads it.
    private readonly List<Access> _accesses = [];

    private OrderIndependence(Term loop)
    {
        _loop = loop;
        _stores = [.. loop.Body.Descendants().Where(statement => statement.Kind == TermKind.Store).Reverse()];
        _written = [.. _stores.Select(VariableOf)];
        AddAccesses(loop.Body, [loop.Symbol]);
    }

    /// <exception cref="ModelException">There is no such proof.</exception>
    public static void Check(Term loop)
    {
        var proof = new OrderIndependence(loop);
        foreach (var stores in proof._stores.GroupBy(VariableOf))
            proof.Check(stores.Key, [.. stores]);
    }

    /// <summary>The stores to variables in which two turns may meet.</summary>
    public static List<Term> SharedStoresIn(Term loop)
    {
        var proof = new OrderIndependence(loop);
        return
        [
            .. proof._stores.GroupBy(VariableOf).Where(each => !proof.StaysApart(each.Key)).SelectMany(each => each),
        ];
    }

    private static Variable VariableOf(Term store) => Targets.CellOf(store.Data[0]).Variable!;

    // The operator of 'x := x op e', if any order of such statements gives the same value or the same lack of one.
    private static Op? Accumulation(Term store)
    {
        var value = WithoutConversions(store.Data[1]);
        if (value.Operands is not [var left, var right])
            return null;

        var isSymmetricOperator = value.Op is not (Op.Subtract or Op.Difference);
        var target = store.Data[0];
        var other =
            WithoutConversions(left).Equals(target) ? right
            : isSymmetricOperator && WithoutConversions(right).Equals(target) ? left
            : null;

        var commutes = value.Op switch
        {
            _ when other is null => false,
            Op.Union or Op.Difference or Op.Intersection or Op.Min or Op.Max => true,

            // With mixed signs, one order may leave the range on the way.
            Op.Add or Op.Subtract => other.Low >= 0,

            // The right side is evaluated in some turns only.
            Op.And or Op.Or => !other.CanFault,
            _ => false,
        };
        return commutes ? value.Op : null;
    }

    private static Expr WithoutConversions(Expr e) => e.Op == Op.Convert ? WithoutConversions(e.Operands[0]) : e;

    private void Check(Variable variable, List<Term> stores)
    {
        var accesses = _accesses.FindAll(access => access.Variable == variable);

        // An accumulation has two accesses, and a plain store one.
        var accumulates =
            accesses.Count == 2 * stores.Count && stores.Select(Accumulation).Distinct().ToList() is [not null];
        var storesOneValue =
            accesses.Count == stores.Count
            && stores.Select(store => store.Data[1]).Distinct().ToList() is [var only]
            && IsInvariant(only);
        if (StaysApart(variable) || accumulates || storesOneValue)
            return;

        var (name, sort) = (_loop.Name, _loop.Extent.Sort);
        throw new ModelException(
            stores[0].At,
            $"the loop over {sort} must not depend on its order, since that type is symmetric, "
                + $"but one turn may read or overwrite what another writes to '{variable.Name}'; "
                + $"index it by '{name}' throughout, accumulate as in 's := s + {{{name}}}', "
                + "or choose one value with 'sum' before the step"
        );
    }

    private bool StaysApart(Variable variable)
    {
        var accesses = _accesses.FindAll(access => access.Variable == variable);
        var depths = Enumerable.Range(0, accesses.Min(access => access.IsOwnAt.Length));
        return depths.Any(depth => accesses.TrueForAll(access => access.IsOwnAt[depth]));
    }

    private bool IsInvariant(Expr value) =>
        !value.Mentions(slot => slot >= _loop.Symbol) && !value.Reads().Any(read => _written.Contains(read.Variable!));

    private static bool IsOneOf(Expr e, int[] ownSlots) =>
        WithoutConversions(e) is { Op: Op.Local } local && ownSlots.Contains(local.Slot);

    /// <param name="ownSlots">The locals that hold the loop's value, as for the next.</param>
    private void AddAccesses(Term statement, int[] ownSlots)
    {
        foreach (var e in statement.Data)
            AddAccesses(e, ownSlots);

        // So a named block can take the loop's value as an argument.
        var passesOn = statement.Kind == TermKind.Let && IsOneOf(statement.Data[0], ownSlots);
        foreach (var part in statement.Parts)
            AddAccesses(part, passesOn ? [.. ownSlots, statement.Symbol] : ownSlots);
    }

    private void AddAccesses(Expr expression, int[] ownSlots)
    {
        WorkBudget.Check();
        bool IsOwn(Expr e) => IsOneOf(e, ownSlots);

        var whole = expression;
        var isOwnKey = new List<bool>();
        var keys = new List<Expr>();
        for (; whole.Op is Op.Lookup or Op.Field or Op.Convert; whole = whole.Operands[0])
        {
            keys.AddRange(whole.Operands[1..]);
            if (whole.Op != Op.Convert)
                isOwnKey.Insert(0, whole.Op == Op.Lookup && IsOwn(whole.Operands[1]));
        }

        if (whole.Variable is { } variable && _written.Contains(variable))
            _accesses.Add(new Access(variable, [.. whole.Operands.Select(IsOwn), .. isOwnKey]));
        else if (whole.Function is { Body.ReadsGlobals: true } function)
            AddAccesses(
                function.Body,
                [.. Enumerable.Range(0, whole.Operands.Length).Where(slot => IsOwn(whole.Operands[slot]))]
            );

        foreach (var part in keys.Concat(whole.Operands))
            AddAccesses(part, ownSlots);
    }

    /// <param name="IsOwnAt">
    /// For each index, key and field on the way from the variable to the part that is used: whether it is the loop's
    /// name.
    /// </param>
    private sealed record Access(Variable Variable, bool[] IsOwnAt);
}
