using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// What a step may do with a cell. To <i>take</i> is to drop the head of a list, and to <i>append</i> is to add items
/// at its end. The two commute, where both can be done.
/// </summary>
[Flags]
internal enum Access
{
    None = 0,
    Any = 1,
    Writes = 2,
    WritesOtherThanByAppending = 4,
    WritesOtherThanByTaking = 8,

    /// <summary>After an append it may be disabled, or do something else, or be no run-time error any more.</summary>
    DependsOnAppends = 16,

    /// <summary>Likewise after a take.</summary>
    DependsOnTakes = 32,

    AnyRead = Any | DependsOnAppends | DependsOnTakes,
    AnyWrite = AnyRead | Writes | WritesOtherThanByAppending | WritesOtherThanByTaking,
}

/// <summary>
/// How one step uses some cells, which is all that is needed to tell whether two steps are independent.
/// <para>
/// <c>(x = 0) -> { y := 1 }</c> has two uses: any read of x, and any write of y. Lists get a closer look
/// (<see cref="ListUse"/>). <c>(size(q) >= 2) -> { q := tail(q) }</c> writes q only by taking. Once q has 2 items, no
/// append changes what the step does, so it is <i>unaffected</i> from that size on, and independent of a sender.
/// </para>
/// </summary>
/// <param name="UnaffectedFrom">From this size of a list on, it is unaffected by any appends. Null for never.</param>
/// <param name="UnaffectedUpTo">Up to this size, it is unaffected by any takes. Null for never.</param>
internal sealed record CellUse(CellBox Box, Access Accesses, long? UnaffectedFrom = null, long? UnaffectedUpTo = null)
{
    /// <summary>One for each cell or element that the step names.</summary>
    /// <param name="showsValue">Whether it matters which value the label of an <c>assign</c> shows.</param>
    public static IEnumerable<CellUse> Of(Step step, Model model, bool showsValue)
    {
        var statements = step.Block?.Descendants().ToList() ?? [];
        var assigned = step.WrittenVariable(model) is { } variable
            ? Folding.Element(variable, step.Data[..^1], at: default)
            : null;
        var stored = statements
            .Where(each => each.Kind == TermKind.Store)
            .Select(store => Targets.CellOf(store.Data[0]));
        var targets = stored.Append(assigned).OfType<Expr>().ToList();
        var written = targets.ToHashSet();

        // Equal accesses may still differ in their cells, since equality ignores the range of a local.
        var evaluated = step.Expressions.Concat(statements.SelectMany(statement => statement.Data));
        var named = evaluated
            .SelectMany(e => e.Reads())
            .Concat(targets)
            .DistinctBy(access => (access, CellBox.Of(access)))
            .ToLookup(access => access.Variable!);
        foreach (var accesses in named)
        {
            // Two names may then be one cell, or one name two.
            var mayAlias = accesses.Count() > 1 && accesses.Any(access => access.Op == Op.Element);
            foreach (var access in accesses)
            {
                var isPlainList =
                    access.Sort.Kind == SortKind.List
                    && !mayAlias
                    && !access.Operands.Any(index => index.ReadsGlobals || index.IsOpen)
                    && !(showsValue && access.Equals(assigned));
                yield return isPlainList
                    ? ListUse.Of(access, step, assigned)
                    : new CellUse(CellBox.Of(access), written.Contains(access) ? Access.AnyWrite : Access.AnyRead);
            }
        }
    }
}
