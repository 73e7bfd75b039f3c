using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Storage;

namespace GlobalVars.Calculus.Equivalence;

/// <summary>The labels and checks of a comparison, spelled so that <c>gvc check</c> reads them on either side.</summary>
internal sealed unsafe class Vocabulary(JobProgram program)
{
    private readonly Lazy<ValuationReader> _valuations = new(() => new ValuationReader(program));

    public bool IsSet(ulong label) => label >= program.Labels.FirstSetEdge;

    public Distinction Step(ulong label, bool box, Distinction then)
    {
        var text = program.Labels.Spell(label);
        if (IsSet(label))
            return new Distinction(DistinctionKind.Set, [then], text, label);
        // An action that one side does not declare would be an error there, and a quoted label is none.
        if (label != LabelTable.Tau && program.Sides.Any(side => side is AutSystem || side.Labels.Find(text) is null))
            text = $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        return new Distinction(box ? DistinctionKind.Box : DistinctionKind.Diamond, [then], text, label);
    }

    /// <summary>A check that holds in the first state and fails in the second.</summary>
    public Distinction Check(ulong[] holds, ulong[] fails)
    {
        var model = _valuations.Value.Model;
        var cell = Enumerable.Range(0, model.Cells.Count).First(c => Value(holds, c) != Value(fails, c));
        return new Distinction(
            DistinctionKind.Check,
            [],
            $"{model.SpellCell(cell)} = {model.SpellValue(cell, Value(holds, cell))}",
            (ulong)cell,
            Value(holds, cell)
        );
    }

    public long Value(ulong[] state, int cell)
    {
        fixed (ulong* words = state)
            return _valuations.Value.Read(words, cell);
    }

    /// <summary>The <c>set</c> edges that give the right initial state the left one's values, where those can matter.</summary>
    public IEnumerable<ulong> Alignment() =>
        program
            .Composite!.Contexts[0]
            .Sets.Where(set =>
                set.Updates[0] is var (cell, value)
                && Value(program.Seeds[0], cell) == value
                && Value(program.Seeds[^1], cell) != value
            )
            .Select(set => program.Labels.FirstSetEdge + (ulong)set.Label);
}
