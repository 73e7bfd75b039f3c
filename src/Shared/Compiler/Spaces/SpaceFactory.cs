using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Spaces;

/// <summary>Makes a model's next-state functions, one for each thread. They share what can be shared.</summary>
internal sealed class SpaceFactory(LoweredModel model)
{
    private PackedCode? _code;
    private PackedCode? _claimCode;

    public StateSpace NewSpace()
    {
        if (model is not PackedModel packed)
            return new TermSpace((TermModel)model);
        return new PackedSpace(LazyInitializer.EnsureInitialized(ref _code, () => new PackedCode(packed)));
    }

    /// <param name="detail">
    /// The claims are as they count under this kind of justness. It is the same at every call.
    /// </param>
    public ClaimSpace NewClaimSpace(Blocking detail)
    {
        if (model is not PackedModel packed)
            return new LiteralClaimSpace((TermModel)model, detail);

        var format = new ClaimFormat(
            packed.Shape.Words,
            detail == Blocking.None ? 0 : BitString.WordsFor(packed.Cells.Length)
        );
        return new PackedClaimSpace(
            LazyInitializer.EnsureInitialized(ref _claimCode, () =>
                new PackedCode(packed, claims: format, routines: RoutinesFor.AllRules)
            )
        );
    }
}
