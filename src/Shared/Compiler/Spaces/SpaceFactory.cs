using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Spaces;

/// <summary>Makes a model's next-state functions, one for each thread. They share what can be shared.</summary>
internal sealed class SpaceFactory(LoweredModel model)
{
    private PackedCode? _code;

    public StateSpace NewSpace()
    {
        if (model is not PackedModel packed)
            return new TermSpace((TermModel)model);
        return new PackedSpace(LazyInitializer.EnsureInitialized(ref _code, () => new PackedCode(packed)));
    }
}
