using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Composition;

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
            where other is not null && !HaveOneType(ours, other)
            select Declaration(ours) == Declaration(other)
                ? $"the records or variants in the type of '{ours.Name}' differ"
                : $"'{Declaration(ours)}' in {leftName} is '{Declaration(other)}' in {rightName}",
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
        var first = new MatchedCell(Right: 0, left.Domain, right.Domain);
        foreach (var cell in left.Cells)
        {
            var indices = left.IndicesOf(cell)
                .Select((index, axis) => TypeKeys.Translate(index, left.Axes[axis], right.Axes[axis]));
            yield return first with
            {
                Right = right.CellAt([.. indices]),
            };
        }
    }

    private static string Declaration(Variable v) =>
        $"{v.Name}{string.Concat(v.Axes.Select(axis => $"[{axis}]"))}: {v.Domain}";

    private static bool HaveOneType(Variable a, Variable b) =>
        a.Axes.Length == b.Axes.Length
        && a.AssignmentDomains.Zip(b.AssignmentDomains).All(pair => TypeKeys.HaveSameValues(pair.First, pair.Second));
}

/// <summary>A right cell, with the type that it has on each side.</summary>
internal sealed record MatchedCell(int Right, Domain Domain, Domain RightDomain)
{
    /// <summary>Whether a value has the same bits on both sides.</summary>
    public bool IsAlike { get; } = TypeKeys.AreAlike(Domain, RightDomain);

    // For an enumeration, since it is asked of every state.
    private readonly Datum[] _leftValues =
        Domain.Kind == SortKind.Enumeration
            ? [.. RightDomain.Values().Select(value => TypeKeys.Translate(value, RightDomain, Domain))]
            : [];

    public Datum ToLeft(Datum value) =>
        _leftValues.Length > 0 ? _leftValues[value.Number] : TypeKeys.Translate(value, RightDomain, Domain);

    public Datum ToRight(Datum value) => TypeKeys.Translate(value, Domain, RightDomain);
}
