using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Composition;

/// <summary>Compares the types of two models, which share no sort but Bool and the integers.</summary>
internal static class TypeKeys
{
    /// <summary>Whether they have the same values, with the same spellings, numbers and bits.</summary>
    public static bool AreAlike(Domain a, Domain b) =>
        Key(a, values => values) == Key(b, values => values) && LieAlike(a, b);

    /// <summary>Whether they differ at most in the order of their enumerations' values.</summary>
    public static bool HaveSameValues(Domain a, Domain b)
    {
        static IEnumerable<string> Sorted(string[] values) => values.Order(StringComparer.Ordinal);
        return Key(a, Sorted) == Key(b, Sorted);
    }

    /// <summary>A value of one domain in another that has the same values.</summary>
    public static Datum Translate(Datum value, Domain from, Domain to) =>
        from.Sort.Values is { } names
            ? Array.IndexOf(to.Sort.Values!, names[value.Number])
            : to.Map(value, (type, part) => Translate(part, from.PartTypes[type], to.PartTypes[type]));

    // A symmetric type is alike to its range, but a variant keeps such a field in another place.
    private static bool LieAlike(Domain a, Domain b)
    {
        static IEnumerable<bool> Symmetries(Domain variant) =>
            variant.Sort.Fields.Select(each => each.Domain.Sort.HasSymmetry);

        var hasOneLayout = a is not VariantDomain || Symmetries(a).SequenceEqual(Symmetries(b));
        return hasOneLayout && a.PartTypes.Zip(b.PartTypes, LieAlike).All(isAlike => isAlike);
    }

    private static string Key(Domain domain, Func<string[], IEnumerable<string>> order) =>
        domain.Kind switch
        {
            SortKind.Enumeration => $"{{{string.Join(',', order(domain.Sort.Values!))}}}",
            SortKind.Record => domain.Sort.Name
                + string.Concat(domain.Sort.Fields.Select(each => $"({each.Name}:{Key(each.Domain, order)})")),
            SortKind.Variant => $"variant ({string.Join('|', domain.PartTypes.Select(each => Key(each, order)))})",
            SortKind.Map => $"map ({Key(domain.Sort.Key!, order)}) ({Key(domain.Item!, order)})",
            SortKind.List or SortKind.Set or SortKind.Bag or SortKind.Optional =>
                $"{domain.Kind} {domain.Capacity} ({Key(domain.Item!, order)})",
            SortKind.Integer or SortKind.Symmetric or SortKind.Nothing => $"{domain.Low}..{domain.High}",
        };
}
