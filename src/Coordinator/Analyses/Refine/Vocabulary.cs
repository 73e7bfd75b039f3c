using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// The labels and checks of a comparison, spelled so that <c>gvc check</c> reads them on either side.
/// </summary>
internal sealed class Vocabulary(JobProgram program)
{
    // Only for the equivalences that see valuations. Under any other, the sides need not have the same variables.
    private ValuationReader Valuations => program.Valuations;

    /// <summary>A modality or, for the edge of a <c>set</c>, that <c>set</c>, which is its own dual.</summary>
    public Distinction Step(Modality modality, LabelId label, Distinction then)
    {
        var text = program.Labels.Spell(label);
        if (program.Labels.IsSetEdge(label))
            return new Distinction(DistinctionKind.Set, [then], text) { Label = label };

        // An action that one side does not declare would be an error there, and a quoted label is none.
        var isDeclared = label == LabelId.Tau || program.Sources.All(side => side.Declares(text));
        var kind = modality == Modality.Box ? DistinctionKind.Box : DistinctionKind.Diamond;
        var path = isDeclared ? text : Quoted(text);
        if (program.Equivalence is Bisimilarity.Weak or Bisimilarity.WeakTrace)
            path = label == LabelId.Tau ? "tau*" : $"tau*.{path}.tau*";

        return new Distinction(kind, [then], path) { Label = label };
    }

    /// <summary>A check that holds in the first state and fails in the second.</summary>
    public Distinction Check(ulong[] holds, ulong[] fails)
    {
        var model = Valuations.Model;
        var cell = Enumerable.Range(0, model.Cells.Count).First(cell => ValueOf(holds, cell) != ValueOf(fails, cell));
        var value = ValueOf(holds, cell);
        var text = $"{model.SpellCell(cell)} = {model.SpellValue(cell, value)}";
        return new Distinction(DistinctionKind.Check, [], text) { Checked = new CellUpdate(cell, value) };
    }

    public bool Has(ulong[] state, CellUpdate cellValue) => ValueOf(state, cellValue.Cell) == cellValue.Value;

    /// <summary>
    /// The <c>set</c> edges that give the right initial state the left one's values, where those can matter.
    /// </summary>
    public IEnumerable<LabelId> Alignment() =>
        program.Labels.HasSetEdges ? Valuations.EdgesBetween(from: program.Seeds[^1], to: program.Seeds[0]) : [];

    private static string Quoted(string label) => $"\"{label.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private Datum ValueOf(ulong[] state, int cell) => Valuations.Read(state, cell);
}
