using System.Diagnostics;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Composition;

/// <summary>
/// The left input's labels, then the right one's, then the <c>set</c> edges. A label that both inputs can spell has
/// its left number.
/// </summary>
internal sealed class CompositeLabels : LabelTable
{
    private readonly LabelTable _left;
    private readonly LabelTable? _right;
    private readonly Lazy<Func<LabelId, LabelId?>> _leftNumbers;

    public CompositeLabels(LabelTable[] sides, string[] setLabels)
    {
        _left = sides[0];
        _right = sides.ElementAtOrDefault(1);
        _leftNumbers = new(() => LabelRenumbering.Between(_left, _right!));
        SetLabels = setLabels;

        var total = (UInt128)_left.Count + (_right?.Count ?? 0);
        if (total > Limits.Labels)
            throw new ModelException(
                "the two inputs together pass the limit of 1.5 · 2^63 different labels; use smaller types"
            );
        FirstSetEdge = new LabelId((ulong)total);
    }

    public string[] SetLabels { get; }

    public override LabelId FirstSetEdge { get; }

    public override LabelId EndOfSteps => _right is null ? _left.EndOfSteps : FirstSetEdge;

    public override ulong Count => FirstSetEdge.Value + (ulong)SetLabels.Length;

    public LabelId Of(SetEdge edge) => FirstSetEdge + (ulong)edge.Number;

    /// <summary>The number here of a label as the right input numbers it.</summary>
    public LabelId FromRight(LabelId label) => _leftNumbers.Value(label) ?? label + _left.Count;

    public override string Spell(LabelId label)
    {
        if (IsSetEdge(label))
            return SetLabels[label - FirstSetEdge];
        return label.Value < _left.Count ? _left.Spell(label) : _right!.Spell(new LabelId(label.Value - _left.Count));
    }

    public override LabelId? Find(string spelling) => _left.Find(spelling) ?? (_right?.Find(spelling) + _left.Count);

    public override Predicate<LabelId> TestFor(LabelPattern pattern)
    {
        Debug.Assert(_right is null, "Formulas are checked on one input.");
        return _left.TestFor(pattern);
    }
}
