using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Programs;

/// <summary>
/// Pairs the cells of two models that declare the same variables, perhaps in another order, and their values by name.
/// </summary>
internal sealed class VariableMatch
{
    private const int MostShownDifferences = 10;

    /// <exception cref="ModelException">The declarations differ.</exception>
    public VariableMatch(Model left, Model right, string leftName = "the left", string rightName = "the right")
    {
        var theirs = right.Variables.ToDictionary(v => v.Name);
        var ourNames = left.Variables.ConvertAll(v => v.Name);
        List<string> differences =
        [
            .. ourNames.Except(theirs.Keys).Select(name => $"'{name}' is only in {leftName}"),
            .. theirs.Keys.Except(ourNames).Select(name => $"'{name}' is only in {rightName}"),
            .. from ours in left.Variables
            let other = theirs.GetValueOrDefault(ours.Name)
            where other is not null && TypeKey(ours) != TypeKey(other)
            select $"'{Declaration(ours)}' in {leftName} is '{Declaration(other)}' in {rightName}",
        ];
        if (differences.Count > 0)
        {
            throw new ModelException(
                "state-based and stateless bisimilarity need the same variables on both sides, but "
                    + string.Join("; ", differences.Take(MostShownDifferences))
                    + "; --equivalence strong compares labels only"
            );
        }

        Cells = [.. left.Variables.SelectMany(ours => MatchCells(ours, theirs[ours.Name]))];
    }

    /// <summary>By the number of the left cell.</summary>
    public MatchedCell[] Cells { get; }

    private static IEnumerable<MatchedCell> MatchCells(Variable left, Variable right)
    {
        var toLeft = Renumbering(right.Domain, left.Domain);
        var toRight = Renumbering(left.Domain, right.Domain);
        foreach (var cell in left.Cells)
        {
            var indices = left.IndicesOf(cell)
                .Select((index, axis) => Translate(index, left.Axes[axis], right.Axes[axis]));
            yield return new MatchedCell(right.CellAt([.. indices]), toLeft, toRight);
        }
    }

    private static long Translate(long value, Domain from, Domain to) => to.Parse(from.Sort.Spell(value))!.Value;

    private static long[] Renumbering(Domain from, Domain to) =>
        [.. (from.Sort.Values ?? []).Select(name => to.Parse(name)!.Value)];

    private static string Declaration(Variable v) =>
        $"{v.Name}{string.Concat(v.Axes.Select(axis => $"[{axis}]"))}: {v.Domain}";

    // Equal for types that differ only in the order of an enumeration's values.
    private static string TypeKey(Variable v)
    {
        static string Key(Domain domain) =>
            domain.Sort.Values is { } values
                ? string.Join(',', values.Order(StringComparer.Ordinal))
                : domain.ToString();

        return string.Join(';', v.AssignmentDomains.Select(Key));
    }
}

/// <summary>A right cell, with tables for the values of an enumeration. Integers need none.</summary>
internal sealed record MatchedCell(int Right, long[] LeftValues, long[] RightValues)
{
    public long ToLeft(long value) => LeftValues.Length == 0 ? value : LeftValues[value];

    public long ToRight(long value) => RightValues.Length == 0 ? value : RightValues[value];
}
