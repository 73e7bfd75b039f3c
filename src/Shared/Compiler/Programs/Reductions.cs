using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;

namespace GlobalVars.Compiler.Programs;

/// <summary>The numbers are part of the stored format.</summary>
[Flags]
internal enum ReductionKinds
{
    None = 0,
    PartialOrder = 1,
    Symmetry = 2,
}

/// <summary>
/// The reductions of a job. Only what was asked for is stored, and each process works out the rest from the model.
/// Threads may share it.
/// </summary>
internal sealed class Reductions
{
    private readonly LoweredModel _model;
    private readonly Once<SymmetricLayout?> _layout;
    private readonly Once<Independence?> _independence;
    private readonly Once<PackedCode> _routines;

    /// <param name="pinned">The symmetric values that are not permuted.</param>
    /// <param name="layout">That of the model, if it is known already.</param>
    public Reductions(
        ReductionKinds kinds,
        LoweredModel model,
        EquationSystem? props,
        int[] pinned,
        SymmetricLayout? layout = null
    )
    {
        _model = model;
        Kinds = kinds;
        Pinned = pinned;
        _layout = new(() => kinds.HasFlag(ReductionKinds.Symmetry) ? UnlessStill(layout ?? LayoutOf(model)) : null);
        _independence = new(() => kinds.HasFlag(ReductionKinds.PartialOrder) ? IndependenceOf(model, props) : null);
        _routines = new(() => new PackedCode((PackedModel)model, routines: RoutinesFor.AllRules));
    }

    public ReductionKinds Kinds { get; }

    public int[] Pinned { get; }

    public Colours Colours { get; init; } = Colours.OfComponents;

    /// <summary>The model's initial state, or the representative of its class.</summary>
    public ulong[] Start => NewCanonicaliser()?.RepresentativeOf(_model.Initial()) ?? _model.Initial();

    /// <summary>Those of the kinds that the model gives anything to do.</summary>
    public ReductionKinds Effective =>
        (_independence.Value is null ? ReductionKinds.None : ReductionKinds.PartialOrder)
        | (_layout.Value is null ? ReductionKinds.None : ReductionKinds.Symmetry);

    /// <summary>Null if no step of the model can be taken ahead of others.</summary>
    public static Independence? IndependenceOf(LoweredModel model, EquationSystem? props) =>
        model is PackedModel packed
        && DeepStack.Run(() => new Independence(packed, props)) is { Promising.Length: > 0 } found
            ? found
            : null;

    /// <summary>Null unless states stand for their classes.</summary>
    public Canonicaliser? NewCanonicaliser() =>
        _layout.Value is { } layout ? new Canonicaliser(layout, Pinned, Colours) : null;

    /// <param name="whole">The model's own next-state function.</param>
    public StateSpace Around(StateSpace whole)
    {
        var canonicaliser = NewCanonicaliser();
        var space = _independence.Value is { } independence
            ? new AmpleSpace(whole, independence, _routines.Value, canonicaliser)
            : whole;
        return canonicaliser is null ? space : new QuotientSpace(space, canonicaliser, _layout.Value!.Program.Shape);
    }

    private static SymmetricLayout? UnlessStill(SymmetricLayout? layout) =>
        layout is { MovingBits.IsEmpty: false } ? layout : null;

    private static SymmetricLayout? LayoutOf(LoweredModel model)
    {
        var values = new SymmetricValues(model.Model);
        if (values.Count == 0)
            return null;
        return DeepStack.Run(() => SymmetricLayout.TryOf((PackedModel)model, values))
            ?? throw new InvalidDataException("The stored model has lost its symmetry.");
    }
}
