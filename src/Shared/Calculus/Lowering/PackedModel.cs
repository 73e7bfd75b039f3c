using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Lowering;

/// <summary>A leaf of the fixed operator tree at the top of a model. It starts in local state 0.</summary>
internal sealed record Component(Field Field, Term[] States);

/// <summary>A model whose state is a fixed row of fields: each component's local state and each cell.</summary>
internal sealed unsafe class PackedModel(
    Model model,
    Term start,
    Field[] cells,
    int bits,
    Component[] components,
    Rule[] rules
) : LoweredModel(model, start, cells, bits)
{
    private PackedCode? _code;

    public Component[] Components { get; } = components;

    public Rule[] Rules { get; } = rules;

    public override StateShape Shape { get; } = StateShape.Fixed(bits);

    public PackedCode Code => LazyInitializer.EnsureInitialized(ref _code, () => new PackedCode(this));

    public override ulong[] Initial() => WithInitialValues(new ulong[Shape.Words]);

    public override StateSpace NewSpace() => new PackedSpace(Code);

    protected override Term DecodeTerm(ulong* state)
    {
        var next = 0;
        Term Fill(Term tree) =>
            tree.IsStatic
                ? tree.With(Array.ConvertAll(tree.Parts, Fill))
                : Components[next].States[Components[next++].Field.Read(state)];
        return Fill(Init);
    }
}
