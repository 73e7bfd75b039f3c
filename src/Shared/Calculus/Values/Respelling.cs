namespace GlobalVars.Calculus.Values;

/// <summary>
/// Matches the values of two models, which share no sort, by how they are written. The order of a type's values, and so
/// of members and keys, does not count.
/// </summary>
internal static class Respelling
{
    /// <summary>Whether the two have their values in the same form, whatever their bounds.</summary>
    public static bool CanMatch(Sort first, Sort second)
    {
        var (a, b) = (first.Required, second.Required);
        if (a == Sort.Nothing || b == Sort.Nothing)
            return first == Sort.Nothing || second == Sort.Nothing || (first.IsOptional && second.IsOptional);

        if (IsNumber(a) || IsNumber(b))
            return IsNumber(a) && IsNumber(b);

        if (a.HasItems || b.HasItems)
            return HaveOneForm(a, b) && CanMatch(a.Item!, b.Item!);

        var theirs = ConstructorsOf(b).ToDictionary(each => each.Opening);
        return ConstructorsOf(a).Any(ours => theirs.TryGetValue(ours.Opening, out var other) && CanMatch(ours, other));
    }

    /// <summary>The value of one domain that is written like that of another. Null if there is none.</summary>
    public static Datum? Translate(Datum value, Sort from, Domain to)
    {
        var (source, target) = (from.Required, to.Sort.IsOptional ? to.Item! : to);
        var translated =
            value.IsNil ? value
            : IsNumber(source) ? Number(value, target)
            : source.HasItems ? Items(value, source, target)
            : Constructed(value, source, target.Sort);
        return translated is { } found && to.Contains(found) ? found : (Datum?)null;
    }

    private static bool IsNumber(Sort sort) => sort.Kind is SortKind.Integer or SortKind.Symmetric;

    private static bool CanMatch(Constructor a, Constructor b) =>
        a.Fields.Length == b.Fields.Length
        && a.Fields.Zip(b.Fields).All(pair => CanMatch(pair.First.Domain.Sort, pair.Second.Domain.Sort));

    private static bool HaveOneForm(Sort a, Sort b) =>
        (a.Key, b.Key) switch
        {
            (null, null) => a.IsCollection && b.IsCollection && (a.Kind == SortKind.Set) == (b.Kind == SortKind.Set),
            ({ } ours, { } theirs) => ours.Size == theirs.Size
                && ours.Values().All(key => Translate(key, ours.Sort, theirs) is not null),
            _ => false,
        };

    private static IEnumerable<Constructor> ConstructorsOf(Sort sort) =>
        sort.Kind switch
        {
            SortKind.Enumeration => sort.Values!.Select(name => new Constructor(name, [])),
            SortKind.Record => [new Constructor(sort.Brackets.Open, sort.Fields)],
            SortKind.Variant => sort.Cases.SelectMany(ConstructorsOf),
            _ => [],
        };

    private static Datum? Number(Datum value, Domain to) => IsNumber(to.Sort) ? value : (Datum?)null;

    private static Datum? Items(Datum value, Sort from, Domain to)
    {
        if (
            !HaveOneForm(from, to.Sort)
            || All(value.Items.Select(item => Translate(item, from.Item!, to.Item!))) is not { } items
        )
            return null;

        if (from.Key is { } keys)
        {
            var ownKeys = keys.Values().Select(key => Translate(key, keys.Sort, to.Sort.Key!)!.Value);
            return Datum.Sequence([.. ownKeys.Zip(items).OrderBy(entry => entry.First).Select(entry => entry.Second)]);
        }

        // A bag is written in order, so a list that is not has no bag like it.
        var collected = to.Sort.Collect(items);
        return from.Kind != SortKind.List || collected.Items.SequenceEqual(items) ? collected : (Datum?)null;
    }

    private static Datum? Constructed(Datum value, Sort from, Sort to)
    {
        var (number, given) = from.Kind switch
        {
            SortKind.Enumeration => ((int)value.Number, []),
            SortKind.Variant => (value.Case, value.Payload.Items),
            _ => (0, value.Items),
        };
        var ours = ConstructorsOf(from).ElementAt(number);
        var (place, theirs) = ConstructorsOf(to).Index().FirstOrDefault(each => each.Item.Opening == ours.Opening);
        if (theirs?.Fields.Length != given.Length)
            return null;

        var translated = given.Select(
            (field, i) => Translate(field, ours.Fields[i].Domain.Sort, theirs.Fields[i].Domain)
        );
        if (All(translated) is not { } fields)
            return null;

        return to.Kind switch
        {
            SortKind.Enumeration => place,
            SortKind.Variant => Datum.Variant(place, Datum.Sequence(fields)),
            _ => Datum.Sequence(fields),
        };
    }

    // Null unless each is there.
    private static Datum[]? All(IEnumerable<Datum?> values)
    {
        var found = values.ToArray();
        return Array.TrueForAll(found, value => value is not null)
            ? Array.ConvertAll(found, value => value!.Value)
            : null;
    }

    /// <summary>A record, a case of a variant, or a value of an enumeration.</summary>
    /// <param name="Opening">What its spelling starts with.</param>
    private sealed record Constructor(string Opening, RecordField[] Fields);
}
