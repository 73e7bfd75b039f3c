using System.Numerics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// A case of a rule in which its label and what it writes are fixed, and each <i>slice</i> of the state can say by
/// itself whether it allows the case.
/// </summary>
/// <param name="Tests">All must pass. Each reads one slice only.</param>
/// <param name="Kept">The bits of the state that the target has too.</param>
/// <param name="Written">The other bits of the target.</param>
internal sealed record Cube(List<BitTest> Tests, LabelId Label, ulong Kept, ulong Written);

/// <param name="Support">The bits of the state that it reads.</param>
/// <param name="Passing">The values of those, in their places, with which it passes.</param>
internal sealed record BitTest(ulong Support, HashSet<ulong> Passing);

/// <summary>
/// Splits a rule of a one-word state into <see cref="Cube"/>s, by the values of some <i>pivot</i> cells: those that its
/// data read, and enough others that no conjunct of its guard is left with cells in two slices.
/// </summary>
/// <param name="slices">Masks that divide the state between its fields.</param>
internal sealed unsafe class Cubes(PackedModel program, ulong[] slices)
{
    private const int MostPivotBits = 6;

    /// <summary>Null if it would take too many. No state is in two of them.</summary>
    public List<Cube>? Of(Rule rule)
    {
        var conjuncts = Array.ConvertAll(rule.Step.Guard.Conjuncts, e => new Conjunct(e, SupportOf([e])));
        var pivots = SupportOf(rule.Step.Data);
        while (BitOperations.PopCount(pivots) <= MostPivotBits && NextPivot(conjuncts, pivots) is { } more)
            pivots |= more;
        if (BitOperations.PopCount(pivots) > MostPivotBits)
            return null;

        return [.. ValuesOf(pivots).Select(values => CubeAt(rule, conjuncts, pivots, values)).OfType<Cube>()];
    }

    private static BitTest Equality(ulong support, ulong value) => new(support, [value & support]);

    private ulong SupportOf(IEnumerable<Expr> expressions)
    {
        var cells = new CellSet();
        foreach (var e in expressions)
            cells.AddReadsOf(e);
        return cells.Cells.Aggregate(0UL, (support, cell) => support | program.Cells[cell].MaskInWord);
    }

    // The cell that most of the conjuncts read that still span two slices. Null if none does.
    private ulong? NextPivot(Conjunct[] conjuncts, ulong pivots)
    {
        bool SpansSlices(ulong support) => slices.Count(slice => (slice & support) != 0) > 1;

        var spanning = conjuncts.Select(conjunct => conjunct.Support & ~pivots).Where(SpansSlices).ToList();
        var cells = program.Cells.Select(cell => cell.MaskInWord);
        return spanning.Count == 0 ? null : cells.MaxBy(cell => spanning.Count(support => (support & cell) != 0));
    }

    // All ways to give the cells under a mask values of their types.
    private List<ulong> ValuesOf(ulong support)
    {
        List<ulong> states = [0];
        foreach (var (cell, field) in program.Cells.Index())
        {
            if ((field.MaskInWord & support) == 0)
                continue;

            var values = (int)program.Model.Cells[cell].Domain.Size;
            states =
            [
                .. states.SelectMany(state =>
                    Enumerable.Range(0, values).Select(value => state | ((ulong)value << field.Shift))
                ),
            ];
        }

        return states;
    }

    // Null if the rule gives no transition with these values.
    private Cube? CubeAt(Rule rule, Conjunct[] conjuncts, ulong pivots, ulong values)
    {
        var tests = slices
            .Where(slice => (slice & pivots) != 0)
            .Select(slice => Equality(slice & pivots, values))
            .ToList();
        foreach (var (condition, support) in conjuncts)
        {
            var rest = support & ~pivots;
            tests.Add(new BitTest(rest, [.. ValuesOf(rest).Where(bits => Holds(condition, values | bits))]));
            if (tests[^1].Passing.Count == 0)
                return null;
        }

        var state = values;
        if (!new Interpreter(program, &state).Take(rule.Step, out var effect))
            return null;

        var changed = 0UL;
        var written = 0UL;
        foreach (var move in rule.Moves)
        {
            var field = program.FieldOf(move);
            tests.Add(Equality(field.MaskInWord, field.Place(move.From)));
            changed |= field.MaskInWord;
            written |= field.Place(move.To);
        }

        if (effect.Writes)
        {
            changed |= program.Cells[effect.Cell].MaskInWord;
            written |= program.Cells[effect.Cell].Place(effect.Value);
        }

        return new Cube(tests, effect.Label + rule.Step.Mark, ~changed, written);
    }

    private bool Holds(Expr condition, ulong state) => new Interpreter(program, &state).Value(condition) != 0;

    private sealed record Conjunct(Expr Condition, ulong Support);
}
