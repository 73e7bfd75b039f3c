using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Follows a path through representatives in the real model. It keeps the permutation that takes the representative
/// to the real state, and so knows which real label each step has. It does not ask which representative a real state
/// has, so it works even where a class has several.
/// </summary>
internal sealed unsafe class IdentityRestorer
{
    private readonly TransitionSystem _graph;
    private readonly LoweredModel _program;
    private readonly StateSpace _space;
    private readonly Canonicaliser _canonicaliser;
    private readonly Successors _steps = new();
    private ulong[] _representative;
    private Permutation _toReal;

    /// <param name="space">That of the graph, whose targets are not permuted.</param>
    /// <param name="start">The real state that the path starts in.</param>
    public IdentityRestorer(TransitionSystem graph, StateSpace space, Canonicaliser canonicaliser, ulong[] start)
    {
        _graph = graph;
        _program = graph.Sources[0].AsModel()!;
        _space = space;
        _canonicaliser = canonicaliser;
        _representative = canonicaliser.RepresentativeOf(start);
        _toReal = canonicaliser.LastPermutation.Inverse();
    }

    /// <summary>The real state that the path has come to.</summary>
    public ulong[] State => _canonicaliser.ImageOf(_representative, _toReal);

    /// <summary>Takes a step from the representative that the path has come to, and returns its real label.</summary>
    /// <exception cref="InvalidOperationException">The model has no such step.</exception>
    public LabelId Follow(LabelId label, ulong[] next)
    {
        var labels = _program.Labels;
        _steps.Clear();
        fixed (ulong* state = _representative)
            _space.Expand(state, _steps);
        for (var steps = new SuccessorCursor(_steps, _graph.Shape); steps.MoveNext(); )
        {
            WorkBudget.Check();
            if (steps.Label != label || !_canonicaliser.RepresentativeOf(steps.Target.ToArray()).SequenceEqual(next))
                continue;

            var real = _graph.Labels.Relabel(label, own =>
                labels.Encode(_toReal.Apply(_program.Model, labels.Decode(own)))
            );
            _representative = next;
            _toReal = _canonicaliser.LastPermutation.Inverse().Then(_toReal);
            return real;
        }

        throw new InvalidOperationException(
            $"The step {_graph.Labels.Spell(label)} of a trace is not one of the model."
        );
    }
}
