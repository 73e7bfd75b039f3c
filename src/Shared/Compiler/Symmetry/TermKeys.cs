using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>Which differences in the order of parts two terms with one key may have.</summary>
internal enum Reordering
{
    None,

    /// <summary>Those of summands, statements and conditions: all that writing out a binder can cause.</summary>
    Any,
}

/// <summary>
/// Numbers permuted terms without building them. Two get one key exactly if they are equal up to the reordering. A kept
/// value counts by its place and type, whichever component keeps it.
/// </summary>
internal sealed class TermKeys(Reordering reordering)
{
    private readonly Dictionary<Datum, int> _keys = [];
    private readonly Dictionary<object, int> _symbols = [];

    // Terms share their parts, so each is worked out once for each permutation.
    private readonly Dictionary<Permutation, Dictionary<Term, int>> _known = [];

    public int Of(Term term, Permutation permutation)
    {
        if (!_known.TryGetValue(permutation, out var known))
            known = _known[permutation] = new Dictionary<Term, int>(ReferenceEqualityComparer.Instance);
        if (known.TryGetValue(term, out var key))
            return key;

        var commutes = reordering == Reordering.Any && term.Kind is TermKind.Choice or TermKind.Block;
        var isBinder = term.Kind is TermKind.Sum or TermKind.Par or TermKind.Pick or TermKind.For;
        var data = term.Data.Select(e => isBinder ? OfBound(e, permutation) : Of(e, permutation));
        var parts = term.Parts.Select(part => Of(part, permutation));
        return known[term] = Intern([NumberOf(term.Kind), term.Symbol], [.. data, .. commutes ? parts.Order() : parts]);
    }

    private int Of(Expr e, Permutation permutation)
    {
        var commutes = reordering == Reordering.Any && e.Op is Op.And or Op.Or;
        var bounds = e.HasExtent ? 2 : 0;
        var operands = e.Operands.Select(
            (operand, place) => place < bounds ? OfBound(operand, permutation) : Of(operand, permutation)
        );

        var carried = e.Op switch
        {
            Op.Constant => permutation.Apply(e.Sort, e.Datum),
            Op.Cell => permutation.ApplyToCell(e.Variable!, e.Cell),
            Op.Kept => Unknowns.PlaceOf(e).Place,
            _ => e.Datum,
        };
        object type = e.Op is Op.Type or Op.Fit or Op.Kept ? e.Domain : e.Sort;
        return Intern([NumberOf(e.Op), NumberOf(type), carried], [.. commutes ? operands.Order() : operands]);
    }

    // The bounds of a symmetric sort are its first and last value, but they stand for all of them.
    private int OfBound(Expr bound, Permutation permutation) =>
        bound is { IsSource: false, Sort.Kind: SortKind.Symmetric }
            ? Intern([NumberOf(bound.Sort)], [])
            : Of(bound, permutation);

    private int NumberOf(object symbol)
    {
        _symbols.TryAdd(symbol, _symbols.Count);
        return _symbols[symbol];
    }

    private int Intern(Datum[] head, int[] parts)
    {
        WorkBudget.Check();
        var node = Datum.Sequence([.. head, .. parts.Select(part => (Datum)part)]);
        _keys.TryAdd(node, _keys.Count);
        return _keys[node];
    }
}
