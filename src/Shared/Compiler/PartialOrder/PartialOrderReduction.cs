using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// Leaves out steps that can be put off. It keeps deadlocks, run-time errors and the props that it is made for, and
/// each of its paths is one of the model. Each process works out what is independent by itself.
/// </summary>
/// <param name="watched">Unless it is null, infinite paths are kept too, as far as these conditions see them.</param>
internal sealed class PartialOrderReduction(ModelSource source, EquationSystem? props, Expr[]? watched = null)
    : Wrapper(source)
{
    private readonly Once<Independence?> _independence = new(() =>
        IndependenceOf(source.Lowered, props, watched ?? [])
    );
    private PackedCode? _routines;
    private PackedCode? _markedRoutines;

    public override bool KeepsShortestPaths => false;

    /// <summary>Whether no step of the model can be taken ahead of others.</summary>
    public bool IsIdle => _independence.Value is null;

    public override StateSpace NewSpace(SpaceRequest request)
    {
        var whole = Inner[0].NewSpace(request);
        var paths = watched is null ? KeptPaths.Finite : KeptPaths.All;
        if (IsIdle)
            return whole;

        ref var routines = ref request.Counter is null ? ref _routines : ref _markedRoutines;
        LazyInitializer.EnsureInitialized(ref routines, () =>
            new PackedCode(((PackedModel)source.Lowered).MarkedFor(request.Counter), routines: RoutinesFor.AllRules)
        );
        return new AmpleSpace(whole, _independence.Value!, routines, request, paths);
    }

    private static Independence? IndependenceOf(LoweredModel model, EquationSystem? props, Expr[] watched)
    {
        var found = model is PackedModel packed
            ? DeepStack.Run(() => new Independence(packed, new Watch(packed, props, watched)))
            : null;
        return found is { Promising.Length: > 0 } ? found : null;
    }
}
