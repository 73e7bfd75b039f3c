namespace GlobalVars.Calculus.Values;

/// <summary>
/// How sorts fit together. A value of T is one of <c>T?</c> as it is, and a value of <c>T?</c> may stand for a T, which
/// is a run-time error if it is <c>nil</c>. The same goes for the items of lists and sets.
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

        return (a.Kind, b.Kind) switch
        {
            (SortKind.Integer, SortKind.Symmetric) => b,
            (SortKind.Symmetric, SortKind.Integer) => a,
            (SortKind.List, SortKind.List) or (SortKind.Set, SortKind.Set) => Join(a.Item!, b.Item!)?.Within(a.Kind),
            _ => null,
        };
    }

    public static bool Converts(Sort from, Sort to) => Fits(from, to, (a, b) => a == b);

    /// <summary>Whether it would convert if its integers were values of a symmetric sort.</summary>
    public static bool ConvertsAsLiteral(Sort from, Sort to) =>
        Fits(from, to, (a, b) => a == b || (a == Sort.Integer && b.Kind == SortKind.Symmetric));

    /// <summary>Whether a conversion can meet a <c>nil</c> that has no place in the new sort.</summary>
    public static bool Narrows(Sort from, Sort to)
    {
        if (from.IsOptional && !to.IsOptional)
            return true;

        return from.Required.IsCollection && Narrows(from.Required.Item!, to.Required.Item!);
    }

    /// <summary>Whether the value has <c>nil</c> only where the sort allows it.</summary>
    public static bool Admits(this Sort sort, Datum value)
    {
        if (value.IsNil)
            return sort.IsOptional;

        return !sort.Required.IsCollection || value.Items.All(sort.Required.Item!.Admits);
    }

    private static bool Fits(Sort from, Sort to, Func<Sort, Sort, bool> leavesFit)
    {
        var isJustNil = from == Sort.Nothing.Optional;
        if (isJustNil)
            return to.IsOptional;

        var (source, target) = (from.Required, to.Required);
        if (source == Sort.Nothing)
            return true;

        return source.IsCollection && source.Kind == target.Kind
            ? Fits(source.Item!, target.Item!, leavesFit)
            : leavesFit(source, target);
    }
}
