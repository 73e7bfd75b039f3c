using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// Leaves out steps that can be put off. It keeps deadlocks, run-time errors and the props that it is made for, and
/// each of its paths is one of the model. Each process works out what is independent by itself.
/// </summary>
internal sealed class PartialOrderReduction(ModelSource source, EquationSystem? props) : Wrapper(source)
{
    private readonly Once<Independence?> _independence = new(() => IndependenceOf(source.Lowered, props));
    private readonly Once<PackedCode> _routines = new(() =>
        new PackedCode((PackedModel)source.Lowered, routines: RoutinesFor.AllRules)
    );

    public override bool KeepsShortestPaths => false;

    /// <summary>Whether no step of the model can be taken ahead of others.</summary>
    public bool IsIdle => _independence.Value is null;

    public override StateSpace NewSpace(SpaceRequest request)
    {
        var whole = Inner[0].NewSpace(request);
        return IsIdle ? whole : new AmpleSpace(whole, _independence.Value!, _routines.Value, request.Canonicaliser);
    }

    private static Independence? IndependenceOf(LoweredModel model, EquationSystem? props)
    {
        var found = model is PackedModel packed ? DeepStack.Run(() => new Independence(packed, props)) : null;
        return found is { Promising.Length: > 0 } ? found : null;
    }
}
