using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// Walks the transitions in a buffer, and can be left and picked up again while the buffer stays as it is.
/// The default value has none.
/// </summary>
internal unsafe struct SuccessorCursor(Successors successors, StateShape shape)
{
    private readonly LabelId* _labels = successors.Labels;
    private readonly int _count = successors.Count;
    private int _taken;

    public Row Target { get; private set; } = new(successors.Targets, 0);

    public readonly LabelId Label => _labels[Place];

    /// <summary>The transition's position among those of its state.</summary>
    public readonly int Place => _taken - 1;

    public readonly bool HasMore => _taken < _count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        if (!HasMore)
            return false;
        Target = shape.RowAt(Target.Words + Target.Length);
        _taken++;
        return true;
    }
}
