using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Solving;

/// <summary>A label set as a test on label numbers, with its answers remembered. For one thread at a time.</summary>
internal sealed class LabelFilter(LabelPattern pattern, LabelTable labels)
{
    private const int MostDense = 1 << 16;
    private const int MostSparse = 1 << 18;

    // The set of all labels is the commonest by far, and needs no table.
    private readonly ulong _matchesAllBelow = pattern.IsEverything ? labels.FirstSetEdge.Value : 0;
    private readonly Answer[] _dense = new Answer[pattern.IsEverything ? 0 : Math.Min(labels.Count, MostDense)];
    private readonly Dictionary<ulong, bool> _sparse = [];

    private enum Answer : byte
    {
        Unknown,
        No,
        Yes,
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Matches(LabelId label)
    {
        if (label.Value < _matchesAllBelow)
            return true;

        var known = label.Value < (ulong)_dense.Length ? _dense[label.Value] : Answer.Unknown;
        return known == Answer.Unknown ? Decide(label) : known == Answer.Yes;
    }

    private bool Decide(LabelId label)
    {
        if (_sparse.TryGetValue(label.Value, out var matches))
            return matches;

        // The edges of set are no steps, so only their own patterns see them.
        var isOfRightKind = labels.IsSetEdge(label) == (pattern.Kind == PatternKind.SetEdge);
        matches = isOfRightKind && pattern.Matches(labels.Spell(label));

        if (_sparse.Count == MostSparse)
            _sparse.Clear();
        if (label.Value < (ulong)_dense.Length)
            _dense[label.Value] = matches ? Answer.Yes : Answer.No;
        else
            _sparse[label.Value] = matches;
        return matches;
    }
}
