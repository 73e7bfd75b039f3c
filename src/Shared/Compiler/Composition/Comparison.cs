using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Composition;

/// <summary>Puts two inputs side by side in one graph. The first two seeds are the states to compare.</summary>
internal static class Comparison
{
    // Each side has one context, with the number of that side.
    private const int Left = 0;
    private const int Right = 1;

    // The context of a side's root comes so many after that.
    private const int Roots = 2;

    /// <summary>
    /// If either side has several initial states, each model starts in a root. An <c>.aut</c> file gets none, since one
    /// that was written from such a model has it already.
    /// </summary>
    /// <param name="match">Unless it is null, the two roots have one valuation.</param>
    public static CompositeSystem SideBySide(Source left, Source right, VariableMatch? match)
    {
        Context[] sides = [new Context(Left, Left, []), new Context(Right, Right, [])];
        if (!left.HasSeveralSeeds && !right.HasSeveralSeeds)
        {
            return new CompositeSystem([left, right], sides, setLabels: [], both =>
                [both.InContext(left.Seeds()[0], Left), both.InContext(right.Seeds()[0], Right)]
            );
        }

        static int StartOf(Source input, int side) => input.AsModel() is null ? side : Roots + side;

        var inRightRoot = match is null ? right.Seeds()[0] : Aligned(left.AsModel()!, right.AsModel()!, match);
        return new CompositeSystem(
            [left, right],
            [.. sides, Context.RootOf(Left), Context.RootOf(Right)],
            setLabels: [],
            both =>
                [
                    both.InContext(left.Seeds()[0], StartOf(left, Left)),
                    both.InContext(inRightRoot, StartOf(right, Right)),
                ]
        );
    }

    /// <summary>
    /// Stateless bisimilarity is state-based bisimilarity on the graph closed under set edges, from one valuation.
    /// The right side's own initial state is a third seed, because that is where a distinguishing formula must fail.
    /// </summary>
    public static CompositeSystem Stateless(LoweredModel left, LoweredModel right, VariableMatch match)
    {
        CellUpdate OnRight(CellUpdate update) =>
            new(match.Cells[update.Cell].Right, match.Cells[update.Cell].ToRight(update.Value));

        var updates = UpdatesThatMatter(left, right, match);
        SetEdge[] leftSets = [.. updates.Select((update, number) => new SetEdge(number, [update], Left))];
        SetEdge[] rightSets = [.. updates.Select((update, number) => new SetEdge(number, [OnRight(update)], Right))];
        string[] labels = [.. updates.Select(update => CellUpdate.Spell([(left.Model.Cells[update.Cell], update)]))];

        var aligned = Aligned(left, right, match);
        return new CompositeSystem(
            [new ModelSource(left), new ModelSource(right)],
            [new Context(Left, Left, leftSets), new Context(Right, Right, rightSets)],
            labels,
            both =>
                [
                    both.InContext(left.Initial(), Left),
                    both.InContext(aligned, Right),
                    both.InContext(right.Initial(), Right),
                ]
        );
    }

    // Each value of each cell that matters to either side, in the terms of the left.
    private static List<CellUpdate> UpdatesThatMatter(LoweredModel left, LoweredModel right, VariableMatch match)
    {
        var ours = ObservedCells.Of(left);
        var theirs = ObservedCells.Of(right);
        var updates = new List<CellUpdate>();
        foreach (var (cell, matched) in match.Cells.Index())
        {
            if (!ours.Contains(cell) && !theirs.Contains(matched.Right))
                continue;

            var domain = left.Model.Cells[cell].Domain;
            if (domain.Size > (UInt128)(Limits.Equations - updates.Count))
            {
                throw new ModelException(
                    "stateless bisimilarity tries every value of the variables that matter, "
                        + $"and they have more than the limit of {Spelling.Count(Limits.Equations, "value")}"
                );
            }
            updates.AddRange(domain.Values().Select(value => new CellUpdate(cell, value)));
        }
        return updates;
    }

    // The right side's initial term with the left one's first valuation.
    private static ulong[] Aligned(LoweredModel left, LoweredModel right, VariableMatch match)
    {
        var valuation = new Datum[match.Cells.Length];
        foreach (var (matched, value) in match.Cells.Zip(left.Model.InitialValues))
            valuation[matched.Right] = matched.ToRight(value);

        return right.StartWith(valuation);
    }
}
