using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Composition;

/// <summary>Compares the types of two models, which share no sort but Bool and the integers.</summary>
internal static class TypeKeys
{
    /// <summary>Whether they have the same values, with the same spellings, numbers and bits.</summary>
    public static bool AreAlike(Domain a, Domain b) => Key(a, values => values) == Key(b, values => values);

    /// <summary>Whether they differ at most in the order of their enumerations' values.</summary>
    public static bool HaveSameValues(Domain a, Domain b)
    {
        static IEnumerable<string> Sorted(string[] values) => values.Order(StringComparer.Ordinal);
        return Key(a, Sorted) == Key(b, Sorted);
    }

    /// <summary>A value of one domain in another that has the same values.</summary>
    public static Datum Translate(Datum value, Domain from, Domain to)
    {
        IEnumerable<Datum> Items() => value.Items.Select(item => Translate(item, from.Item!, to.Item!));
        Datum Field(Datum item, int place) =>
            Translate(item, from.Sort.Fields[place].Domain, to.Sort.Fields[place].Domain);

        return from.Kind switch
        {
            SortKind.Enumeration => Array.IndexOf(to.Sort.Values!, from.Sort.Values![value.Number]),
            SortKind.Optional when !value.IsNil => Translate(value, from.Item!, to.Item!),
            SortKind.Record => Datum.Sequence([.. value.Items.Select(Field)]),
            SortKind.List => Datum.Sequence([.. Items()]),
            SortKind.Set => Datum.Set(Items()),
            _ => value,
        };
    }

    private static string Key(Domain domain, Func<string[], IEnumerable<string>> order) =>
        domain.Kind switch
        {
            SortKind.Enumeration => $"{{{string.Join(',', order(domain.Sort.Values!))}}}",
            SortKind.Record => domain.Sort.Name
                + string.Concat(domain.Sort.Fields.Select(each => $"({each.Name}:{Key(each.Domain, order)})")),
            _ when domain.Item is { } item => $"{domain.Kind} {domain.Capacity} ({Key(item, order)})",
            _ => $"{domain.Low}..{domain.High}",
        };
}
