using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>A named place whose value has changed, all in words.</summary>
internal sealed record Difference(string Place, string From, string To);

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
        new(place, sort.Spell(from), sort.Spell(to));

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

        // A list in which several items have changed has mostly moved, and reads better whole.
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
