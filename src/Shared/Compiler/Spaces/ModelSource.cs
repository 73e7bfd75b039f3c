using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Spaces;

/// <summary>A model as a source. Its next-state functions, one for each thread, share what can be shared.</summary>
internal sealed class ModelSource(LoweredModel model) : Source
{
    private readonly Once<ulong[][]> _seeds = new(() => [.. InitialValuations.Of(model.Model).Select(model.StartWith)]);
    private PackedCode? _code;
    private PackedCode? _markedCode;
    private PackedCode? _claimCode;

    public LoweredModel Lowered => model;

    public override StateShape Shape => model.Shape;

    public override LabelTable Labels => model.Labels;

    public override long? ListedEdges => null;

    public override bool Declares(string label) => Labels.Find(label) is not null;

    public override ulong[][] Seeds() => _seeds.Value;

    public override StateTest NewTest(Expr atom) => new Condition(model, atom);

    public override StateSpace NewOwnSpace(StepCounter? counter = null)
    {
        if (model is not PackedModel packed)
            return new TermSpace((TermModel)model, counter);

        ref var code = ref counter is null ? ref _code : ref _markedCode;
        LazyInitializer.EnsureInitialized(ref code, () => new PackedCode(packed.MarkedFor(counter)));
        return new PackedSpace(code) { Counter = counter };
    }

    public override ClaimSpace NewClaimSpace(Blocking detail)
    {
        if (model is not PackedModel packed)
            return new LiteralClaimSpace((TermModel)model, detail);

        var cellWords = detail == Blocking.None ? 0 : BitString.WordsFor(packed.Cells.Length);
        var format = new ClaimFormat(packed.Shape.Words, cellWords);
        PackedCode NewCode() => new(packed, claims: format, routines: RoutinesFor.AllRules);
        return new PackedClaimSpace(LazyInitializer.EnsureInitialized(ref _claimCode, NewCode));
    }
}

internal static class ModelSources
{
    /// <summary>Null if it is no model.</summary>
    public static LoweredModel? AsModel(this Source source) => (source as ModelSource)?.Lowered;
}
