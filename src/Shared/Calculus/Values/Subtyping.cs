namespace GlobalVars.Calculus.Values;

/// <summary>
/// How sorts fit together. A value of T is one of <c>T?</c> as it is, and a value of <c>T?</c> may stand for a T, which
/// is a run-time error if it is <c>nil</c>. A list may stand for the bag of its items. The same goes for the items of
/// collections and maps.
/// </summary>
internal static class Subtyping
{
    /// <summary>
    /// The sort in which two values can be compared, if there is one. An integer gives way to a symmetric sort, since
    /// it may be a literal of that.
    /// </summary>
    public static Sort? Join(Sort a, Sort b)
    {
        if (a == b || b == Sort.Nothing)
            return a;
        if (a == Sort.Nothing)
            return b;
        if (a.IsOptional || b.IsOptional)
            return Join(a.Required, b.Required)?.Optional;

        if (IsEmptyMap(a, b) || IsEmptyMap(b, a))
            return a.Key is null ? b : a;

        if (a.HasItems && b.HasItems)
        {
            var outer =
                CanStandFor(b, a) ? a
                : CanStandFor(a, b) ? b
                : null;
            return Join(a.Item!, b.Item!) is { } item ? outer?.WithItem(item) : null;
        }

        return (a.Kind, b.Kind) switch
        {
            (SortKind.Integer, SortKind.Symmetric) => b,
            (SortKind.Symmetric, SortKind.Integer) => a,
            _ => null,
        };
    }

    /// <summary>Whether it does so without a change to any value, which leaves out lists for bags.</summary>
    public static bool Converts(Sort from, Sort to) => Fits(from, to, (a, b) => a == b, (a, b) => a == b);

    /// <summary>Whether it would convert if its integers were values of a symmetric sort.</summary>
    public static bool ConvertsAsLiteral(Sort from, Sort to) =>
        Fits(from, to, (a, b) => a == b || (a == Sort.Integer && b.Kind == SortKind.Symmetric), KeysFitAsLiterals);

    /// <summary>The sort with a bag for each of its lists that the other has a bag for.</summary>
    public static Sort WithBagsOf(this Sort from, Sort to)
    {
        var (source, target) = (from.Required, to.Required);
        if (!source.HasItems || !target.HasItems)
            return from;

        var item = source.Item!.WithBagsOf(target.Item!);
        var whole = (source.Kind, target.Kind) is (SortKind.List, SortKind.Bag) ? item.Bag : source.WithItem(item);
        return from.IsOptional ? whole.Optional : whole;
    }

    /// <summary>A value in this sort, from one that has lists for some of its bags.</summary>
    public static Datum WithBags(this Sort sort, Datum value)
    {
        var types = sort.Least.PartTypes;
        return sort.Least.Map(value, (type, part) => types[type].Sort.WithBags(part));
    }

    /// <summary>Whether a conversion can meet a <c>nil</c> that has no place in the new sort.</summary>
    public static bool Narrows(Sort from, Sort to)
    {
        if (from.IsOptional && !to.IsOptional)
            return true;

        return from.Required.HasItems && Narrows(from.Required.Item!, to.Required.Item!);
    }

    /// <summary>Whether the value has <c>nil</c> only where the sort allows it.</summary>
    public static bool Admits(this Sort sort, Datum value)
    {
        if (value.IsNil)
            return sort.IsOptional;

        return !sort.Required.HasItems || value.Items.All(sort.Required.Item!.Admits);
    }

    // A map without keys is spelled like the empty list.
    private static bool IsEmptyMap(Sort given, Sort wanted) =>
        given == Sort.Nothing.List && wanted.Key?.IsEmpty == true;

    // Of two containers, whatever their items are.
    private static bool CanStandFor(Sort given, Sort wanted) =>
        given.Kind == wanted.Kind
            ? KeysFitAsLiterals(given.Key, wanted.Key)
            : (given.Kind, wanted.Kind) is (SortKind.List, SortKind.Bag);

    private static bool KeysFitAsLiterals(Domain? from, Domain? to) =>
        from == to
        || (to!.Sort.HasSymmetry && ConvertsAsLiteral(from!.Sort, to.Sort) && from.Values().SequenceEqual(to.Values()));

    private static bool Fits(Sort from, Sort to, Func<Sort, Sort, bool> leavesFit, Func<Domain?, Domain?, bool> keysFit)
    {
        var isJustNil = from == Sort.Nothing.Optional;
        if (isJustNil)
            return to.IsOptional;

        var (source, target) = (from.Required, to.Required);
        if (source == Sort.Nothing)
            return true;

        return source.HasItems && source.Kind == target.Kind
            ? keysFit(source.Key, target.Key) && Fits(source.Item!, target.Item!, leavesFit, keysFit)
            : leavesFit(source, target);
    }
}
