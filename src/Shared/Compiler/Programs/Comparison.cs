using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Programs;

/// <summary>Puts two inputs side by side in one graph. The first two seeds are the states to compare.</summary>
internal static class Comparison
{
    // Each side has one context, with the number of that side.
    private const int Left = 0;
    private const int Right = 1;

    /// <param name="match">Needed if the equivalence sees valuations.</param>
    public static JobProgram Of(
        TransitionSystem left,
        TransitionSystem right,
        Bisimilarity equivalence,
        VariableMatch? match
    )
    {
        if (equivalence == Bisimilarity.Stateless)
            return Stateless((LoweredModel)left, (LoweredModel)right, match!);

        var both = new CompositeSystem([left, right], [new Context(Left, Left, []), new Context(Right, Right, [])], []);
        ulong[][] seeds = [both.Wrap(left.Initial(), Left), both.Wrap(right.Initial(), Right)];
        return new JobProgram(both, seeds, match) { Equivalence = equivalence };
    }

    // Stateless bisimilarity is state-based bisimilarity on the graph closed under set edges, from one valuation.
    // The right side's own initial state is a third seed, because that is where a distinguishing formula must fail.
    private static JobProgram Stateless(LoweredModel left, LoweredModel right, VariableMatch match)
    {
        CellUpdate OnRight(CellUpdate update) =>
            new(match.Cells[update.Cell].Right, match.Cells[update.Cell].ToRight(update.Value));

        var updates = UpdatesThatMatter(left, right, match);
        SetEdge[] leftSets = [.. updates.Select((update, number) => new SetEdge(number, [update], Left))];
        SetEdge[] rightSets = [.. updates.Select((update, number) => new SetEdge(number, [OnRight(update)], Right))];
        string[] labels = [.. updates.Select(update => CellUpdate.Spell([(left.Model.Cells[update.Cell], update)]))];
        var both = new CompositeSystem(
            [left, right],
            [new Context(Left, Left, leftSets), new Context(Right, Right, rightSets)],
            labels
        );

        var leftValuation = left.Model.InitialValues.Select((value, cell) => new CellUpdate(cell, value));
        var aligned = InitialWith(right, leftValuation.Select(OnRight));
        ulong[][] seeds =
        [
            both.Wrap(left.Initial(), Left),
            both.Wrap(aligned, Right),
            both.Wrap(right.Initial(), Right),
        ];
        return new JobProgram(both, seeds, match) { Equivalence = Bisimilarity.Stateless };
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

    private static unsafe ulong[] InitialWith(LoweredModel model, IEnumerable<CellUpdate> updates)
    {
        var state = model.Initial();
        fixed (ulong* words = state)
        {
            foreach (var update in updates)
                new PackedUpdate(model, update).WriteTo(words);
        }
        return state;
    }
}
