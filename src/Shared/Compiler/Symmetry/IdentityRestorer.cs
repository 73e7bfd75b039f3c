using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Follows a path through representatives in the real model. It keeps the permutation that takes the representative
/// to the real state, and so knows which real label each step has.
/// </summary>
internal sealed unsafe class IdentityRestorer
{
    private readonly PackedModel _program;
    private readonly StateSpace _space;
    private readonly Canonicaliser _canonicaliser;
    private readonly Successors _steps = new();

    /// <param name="space">The model's own, with no reduction.</param>
    public IdentityRestorer(PackedModel program, StateSpace space, Canonicaliser canonicaliser)
    {
        _program = program;
        _space = space;
        _canonicaliser = canonicaliser;
        State = program.Initial();
    }

    /// <summary>The real state that the path has come to.</summary>
    public ulong[] State { get; private set; }

    /// <summary>
    /// Takes the step that the representative of <see cref="State"/> takes, and returns its real label.
    /// </summary>
    /// <exception cref="InvalidOperationException">The real model has no such step.</exception>
    public LabelId Follow(LabelId label, ulong[] representative)
    {
        _canonicaliser.RepresentativeOf(State);
        var toReal = _canonicaliser.LastPermutation.Inverse();
        var labels = _program.Labels;
        var real = labels.Encode(toReal.Apply(_program.Model, labels.Decode(label)));

        _steps.Clear();
        fixed (ulong* state = State)
            _space.Expand(state, _steps);
        for (var steps = new SuccessorCursor(_steps, _program.Shape); steps.MoveNext(); )
        {
            WorkBudget.Check();
            var target = steps.Target.ToArray();
            if (steps.Label == real && _canonicaliser.RepresentativeOf(target).SequenceEqual(representative))
            {
                State = target;
                return real;
            }
        }

        throw new InvalidOperationException($"The step {labels.Spell(real)} of a trace is not one of the real model.");
    }
}
