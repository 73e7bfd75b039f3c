using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>A named place whose value has changed, all in words.</summary>
internal sealed record Difference(string Place, string From, string To)
{
    /// <summary>For a set, a bag or a list: the members that have come, and that have gone. Otherwise null.</summary>
    public (string[] Added, string[] Removed)? Members { get; init; }
}

/// <summary>Says what a step has changed.</summary>
internal static class Differences
{
    /// <summary>Each cell that differs, with just those of its fields and items that do.</summary>
    public static IEnumerable<(Difference Cell, List<Difference> Parts)> Between(
        Model model,
        Datum[] before,
        Datum[] after
    )
    {
        for (var cell = 0; cell < before.Length; cell++)
        {
            if (before[cell] == after[cell])
                continue;

            var name = model.SpellCell(cell);
            var sort = model.Cells[cell].Domain.Sort;
            yield return (
                Whole(name, sort, before[cell], after[cell]),
                [.. Parts(name, sort, before[cell], after[cell])]
            );
        }
    }

    private static Difference Whole(string place, Sort sort, Datum from, Datum to) =>
        new(place, sort.Spell(from), sort.Spell(to))
        {
            Members =
                sort.Required.IsCollection && !from.IsNil && !to.IsNil
                    ? Members(sort.Required, from.Items, to.Items)
                    : null,
        };

    private static (string[] Added, string[] Removed) Members(Sort collection, Datum[] from, Datum[] to)
    {
        var (added, removed) =
            collection.Kind == SortKind.List ? Edit(from, to) : (Surplus(to, from), Surplus(from, to));
        return (Array.ConvertAll(added, collection.Item!.Spell), Array.ConvertAll(removed, collection.Item.Spell));
    }

    // A bag has each as often as it has it more.
    private static Datum[] Surplus(Datum[] members, Datum[] others)
    {
        var unmatched = others.CountBy(member => member).ToDictionary();
        return Array.FindAll(members, member => !unmatched.ContainsKey(member) || --unmatched[member] < 0);
    }

    // The shorter of two accounts: one stretch is replaced, or items leave at the head and others join at the end.
    private static (Datum[] Added, Datum[] Removed) Edit(Datum[] from, Datum[] to)
    {
        var start = from.AsSpan().CommonPrefixLength(to);
        var end = Enumerable
            .Range(1, Math.Min(from.Length, to.Length) - start)
            .TakeWhile(i => from[^i] == to[^i])
            .Count();
        for (var kept = Math.Min(from.Length, to.Length); kept > start + end; kept--)
        {
            WorkBudget.Check();
            if (from.AsSpan(^kept..).SequenceEqual(to.AsSpan(..kept)))
                return (to[kept..], from[..^kept]);
        }

        return (to[start..^end], from[start..^end]);
    }

    private static IEnumerable<Difference> Parts(string place, Sort sort, Datum from, Datum to)
    {
        var required = sort.Required;
        if (required.Kind == SortKind.Variant && !from.IsNil && !to.IsNil && from.Case == to.Case)
            return Parts(place, required.Cases[from.Case], from.Payload, to.Payload);

        var isOfOneShape =
            required.Kind is SortKind.Record or SortKind.List or SortKind.Map
            && !from.IsNil
            && !to.IsNil
            && from.Items.Length == to.Items.Length;
        int[] changed = isOfOneShape
            ? [.. Enumerable.Range(0, from.Items.Length).Where(i => from.Items[i] != to.Items[i])]
            : [];

        // A list in which several items have changed has mostly moved, and reads better by what came and went.
        if (required.Kind == SortKind.List && changed is [var only])
            return Parts($"{place}[{only}]", required.Item!, from.Items[only], to.Items[only]);
        if (required.Key is { } keys && isOfOneShape)
            return changed.SelectMany(i =>
                Parts($"{place}[{keys.Spell(keys.ValueAt(i))}]", required.Item!, from.Items[i], to.Items[i])
            );
        if (required.Kind != SortKind.Record || !isOfOneShape)
            return [Whole(place, sort, from, to)];

        return changed.SelectMany(i =>
            Parts($"{place}.{required.Fields[i].Name}", required.Fields[i].Domain.Sort, from.Items[i], to.Items[i])
        );
    }
}
