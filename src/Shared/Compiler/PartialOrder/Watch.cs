using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Solving;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// What a job's props can see of a step: a label that one of them names, or a change to a cell that one of them reads
/// after some step. Any other step is <i>invisible</i>. Threads may share it.
/// </summary>
internal sealed class Watch
{
    private readonly ModelLabels _labels;
    private readonly LabelPattern _named;
    private readonly ILookup<int, LabelSelection> _selectionsByRange;
    private readonly HashSet<int> _cells;

    /// <param name="system">Null for a job without props.</param>
    /// <param name="watched">The conditions that its watchers look at.</param>
    public Watch(PackedModel program, EquationSystem? system, Expr[] watched)
    {
        _labels = program.Labels;
        var leaves = system?.LabelSets.SelectMany(set => set.Leaves) ?? [];
        _named = new LabelPattern(PatternKind.Any, [.. leaves.Where(leaf => !leaf.IsOfProduct)]);
        _selectionsByRange = _named
            .Operands.SelectMany(leaf => LabelSelection.Of(leaf, _labels))
            .ToLookup(each => each.Range);

        var reads = system is null ? [] : AtomsOnPaths(system).Concat(watched).SelectMany(atom => atom.Reads());
        _cells = [.. reads.Select(CellBox.Of).Distinct().SelectMany(box => box.Cells)];
        Cells = new BitMask(_cells.Select(cell => program.Cells[cell]));
    }

    public BitMask Cells { get; }

    /// <summary>For one thread at a time.</summary>
    public LabelFilter NewFilter() => new(_named, _labels);

    /// <summary>Whether some prop may tell this step's labels from each other or from an unnamed one.</summary>
    public bool MayName(Step step) => SelectionsFor(step).Any();

    /// <summary>Whether it is not worth trying to take the step ahead of others. This only saves time.</summary>
    public bool IsMostlyVisible(Step step, Footprint footprint)
    {
        var isTau = step.Kind == TermKind.Tau || step.Visibility == Visibility.Hidden;
        var isNamed = isTau
            ? _named.Operands.Any(leaf => leaf.IsTau)
            : SelectionsFor(step).Any(selection => Array.TrueForAll(selection.Data, value => value is null));
        return isNamed || footprint.Writes.Overlaps(_cells);
    }

    // An atom outside every modality speaks of the initial state alone.
    private static IEnumerable<Expr> AtomsOnPaths(EquationSystem system)
    {
        var check = new StutterCheck(system);
        var onPaths = system.Reachable(system.Properties.SelectMany(property => check.PathQuestions(property.Root)));
        return onPaths.Where(id => system[id].Kind == EquationKind.Atom).Select(id => system.Atoms[system[id].Atom]);
    }

    private IEnumerable<LabelSelection> SelectionsFor(Step step) =>
        step is { HasData: true, Visibility: Visibility.Visible }
            ? _selectionsByRange[_labels.RangeNumberOf(step)]
            : [];
}
