using System.Text.Json.Serialization;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Equivalence;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
[JsonConverter(typeof(WordConverter<Bisimilarity>))]
internal enum Bisimilarity
{
    Strong,
    StateBased,
    Stateless,
    Branching,
}

/// <summary>Pairs the cells of two models that declare the same variables, perhaps in another order, and their values by name.</summary>
internal sealed class VariableMatch
{
    /// <exception cref="ModelException">The declarations differ.</exception>
    public VariableMatch(Model left, Model right, string leftName = "the left", string rightName = "the right")
    {
        var (ours, theirs) = (left.Variables.ToDictionary(v => v.Name), right.Variables.ToDictionary(v => v.Name));
        List<string> differences =
        [
            .. ours.Keys.Except(theirs.Keys).Select(name => $"'{name}' is only in {leftName}"),
            .. theirs.Keys.Except(ours.Keys).Select(name => $"'{name}' is only in {rightName}"),
            .. left
                .Variables.Where(v => theirs.TryGetValue(v.Name, out var other) && Canonical(v) != Canonical(other))
                .Select(v => $"'{Declaration(v)}' in {leftName} is '{Declaration(theirs[v.Name])}' in {rightName}"),
        ];
        if (differences.Count > 0)
            throw new ModelException(
                $"state-based and stateless bisimilarity need the same variables on both sides, but {string.Join("; ", differences.Take(10))}; --equivalence strong compares labels only"
            );

        static long[] Renumber(Domain from, Domain to) =>
            [.. (from.Sort.Values ?? []).Select(name => to.Parse(name)!.Value)];
        var (toLeft, toRight) = (
            left.Variables.ConvertAll(v => Renumber(theirs[v.Name].Domain, v.Domain)),
            left.Variables.ConvertAll(v => Renumber(v.Domain, theirs[v.Name].Domain))
        );
        Cells =
        [
            .. left.Cells.Select(
                (v, cell) =>
                    new MatchedCell(
                        theirs[v.Name]
                            .CellAt([
                                .. v.IndicesOf(cell)
                                    .Select(
                                        (index, axis) =>
                                            theirs[v.Name].Axes[axis].Parse(v.Axes[axis].Sort.Spell(index))!.Value
                                    ),
                            ]),
                        toLeft[v.Index],
                        toRight[v.Index]
                    )
            ),
        ];
    }

    /// <summary>By the number of the left cell.</summary>
    public MatchedCell[] Cells { get; }

    private static string Declaration(Variable v) =>
        $"{v.Name}{string.Concat(v.Axes.Select(axis => $"[{axis}]"))}: {v.Domain}";

    private static string Canonical(Variable v) =>
        string.Join(
            ';',
            v.Axes.Append(v.Domain)
                .Select(d =>
                    d.Sort.Values is { } values ? string.Join(',', values.Order(StringComparer.Ordinal)) : d.ToString()
                )
        );
}

/// <summary>A right cell, with tables for the values of an enumeration. Integers need none.</summary>
internal sealed record MatchedCell(int Right, long[] LeftValues, long[] RightValues)
{
    public long ToLeft(long value) => LeftValues.Length == 0 ? value : LeftValues[value];

    public long ToRight(long value) => RightValues.Length == 0 ? value : RightValues[value];
}
