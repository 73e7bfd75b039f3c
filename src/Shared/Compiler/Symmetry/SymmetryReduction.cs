using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Has one state, the representative, for each class of states that differ by a permutation. It keeps all that
/// permutations leave unchanged, and the lengths of paths.
/// </summary>
/// <param name="inner">Has the states of its one source, which is a model, perhaps with further bits.</param>
/// <param name="pinned">The symmetric values that are not permuted.</param>
/// <param name="layout">That of the model, if it is known already.</param>
internal sealed class SymmetryReduction(TransitionSystem inner, int[] pinned, SymmetricLayout? layout = null)
    : Wrapper(inner)
{
    private readonly Once<SymmetricLayout?> _layout = new(() => layout ?? LayoutOf(inner.Sources[0].AsModel()!));

    public int[] Pinned => pinned;

    public Colours Colours { get; init; } = Colours.OfComponents;

    /// <summary>Whether no permutation changes any state.</summary>
    public bool IsIdle => _layout.Value is not { MovingBits.IsEmpty: false };

    /// <summary>Only for one that is not idle.</summary>
    public Canonicaliser NewCanonicaliser() => new(_layout.Value!, pinned, Colours);

    public override ulong[][] Seeds() =>
        IsIdle
            ? base.Seeds()
            : [.. base.Seeds().Select(NewCanonicaliser().RepresentativeOf).Distinct(StateEquality.Instance)];

    public override StateSpace NewSpace(SpaceRequest request)
    {
        if (IsIdle)
            return Inner[0].NewSpace(request);

        var canonicaliser = NewCanonicaliser();
        return new QuotientSpace(
            Inner[0].NewSpace(request with { Canonicaliser = canonicaliser }),
            canonicaliser,
            Shape
        );
    }

    public override Walk Unwrap(Walk walk)
    {
        if (IsIdle)
            return base.Unwrap(walk);

        var canonicaliser = NewCanonicaliser();
        var start = base.Seeds().First(seed => canonicaliser.RepresentativeOf(seed).SequenceEqual(walk.States[0]));
        var space = Inner[0].NewSpace(new SpaceRequest(source => source.NewOwnSpace(), canonicaliser));
        var restorer = new IdentityRestorer(Inner[0], space, canonicaliser, start);
        var real = new Walk(restorer.State) { LoopStart = walk.LoopStart };
        void FollowFrom(int first)
        {
            for (var step = first; step < walk.Length; step++)
                real.Add(restorer.Follow(walk.Labels[step], walk.States[step + 1]), restorer.State);
        }

        // A loop of representatives ends in a permutation of its start. Repeated, each permutation comes to the
        // identity.
        FollowFrom(0);
        while (walk.LoopStart is { } loop && !real.Last.SequenceEqual(real.States[loop]))
            FollowFrom(loop);

        return base.Unwrap(real);
    }

    private static SymmetricLayout? LayoutOf(LoweredModel model)
    {
        var values = new SymmetricValues(model.Model);
        if (values.Count == 0)
            return null;

        return DeepStack.Run(() => SymmetricLayout.TryOf((PackedModel)model, values))
            ?? throw new InvalidDataException("The stored model has lost its symmetry.");
    }
}
