using System.Globalization;

namespace GlobalVars.Calculus.Values;

/// <summary>Spells values as the language writes them, and reads such a spelling back.</summary>
internal static class DatumText
{
    private const string Nil = "nil";
    private const string Separator = ", ";

    public static string Spell(this Sort sort, Datum value)
    {
        string Enclosed(string open, IEnumerable<string> items, string close) =>
            open + string.Join(Separator, items) + close;

        return sort.Kind switch
        {
            _ when value.IsNil => Nil,
            SortKind.Optional => sort.Item!.Spell(value),
            SortKind.Enumeration => sort.Values![value.Number],
            SortKind.Record => Enclosed(
                sort.Brackets.Open,
                sort.Fields.Zip(value.Items, (each, item) => each.Domain.Sort.Spell(item)),
                sort.Brackets.Close
            ),
            SortKind.List => Enclosed("[", value.Items.Select(sort.Item!.Spell), "]"),
            SortKind.Set => Enclosed("{", value.Items.Select(sort.Item!.Spell), "}"),
            _ => value.Number.ToString(CultureInfo.InvariantCulture),
        };
    }

    /// <summary>The value of the domain that is spelled exactly so, if there is one.</summary>
    public static Datum? Parse(this Domain domain, string text)
    {
        var rest = text.AsSpan();
        return Read(domain, ref rest) is { } value && domain.Sort.Spell(value) == text ? value : (Datum?)null;
    }

    /// <summary>As <see cref="Parse"/>, but gives the value's number.</summary>
    public static long? ParseNumber(this Domain domain, string text) =>
        domain.Parse(text) is { } value ? domain.NumberOf(value) : null;

    private static Datum? Read(Domain domain, ref ReadOnlySpan<char> text)
    {
        switch (domain.Kind)
        {
            case SortKind.Optional when NextWord(text) is Nil && !text[Nil.Length..].StartsWith('('):
                text = text[Nil.Length..];
                return Datum.Nil;
            case SortKind.Optional:
                return Read(domain.Item!, ref text);
            case SortKind.Record:
                var fields = domain.Sort.Fields;
                var values = ReadItems(
                    domain.Sort.Brackets,
                    place => fields.ElementAtOrDefault(place)?.Domain,
                    ref text
                );
                return values?.Length == fields.Length ? Datum.Sequence(values) : (Datum?)null;
            case SortKind.List:
                var items = ReadItems(("[", "]"), place => place < domain.Capacity ? domain.Item : null, ref text);
                return items is null ? (Datum?)null : Datum.Sequence(items);
            case SortKind.Set:
                var members = ReadItems(("{", "}"), _ => domain.Item, ref text);
                return members is null ? (Datum?)null : Datum.Set(members);
            default:
                return ReadScalar(domain, ref text);
        }
    }

    /// <param name="domainAt">Null for a place where no item may stand.</param>
    private static Datum[]? ReadItems(
        (string Open, string Close) brackets,
        Func<int, Domain?> domainAt,
        ref ReadOnlySpan<char> text
    )
    {
        if (!Accept(brackets.Open, ref text))
            return null;

        var items = new List<Datum>();
        while (!Accept(brackets.Close, ref text))
        {
            var isSeparated = items.Count == 0 || Accept(Separator, ref text);
            if (!isSeparated || domainAt(items.Count) is not { } domain || Read(domain, ref text) is not { } item)
                return null;

            items.Add(item);
        }

        return [.. items];
    }

    private static Datum? ReadScalar(Domain domain, ref ReadOnlySpan<char> text)
    {
        var word = NextWord(text);
        text = text[word.Length..];

        long number;
        if (domain.Sort.Values is { } names)
            number = Array.IndexOf(names, word.ToString());
        else if (!long.TryParse(word, CultureInfo.InvariantCulture, out number))
            return null;

        return domain.Contains(number) ? number : (Datum?)null;
    }

    private static ReadOnlySpan<char> NextWord(ReadOnlySpan<char> text)
    {
        var end = text.IndexOfAny(",()]}");
        return end < 0 ? text : text[..end];
    }

    private static bool Accept(string expected, ref ReadOnlySpan<char> text)
    {
        if (!text.StartsWith(expected, StringComparison.Ordinal))
            return false;

        text = text[expected.Length..];
        return true;
    }
}
