using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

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
    public Component[] Components { get; } = components;

    public Rule[] Rules { get; } = rules;

    public override StateShape Shape { get; } = StateShape.Fixed(bits);

    /// <summary>Where the local state of the component that makes this move lies.</summary>
    public Field FieldOf(Move move) => Components[move.Component].Field;

    public override ulong[] Initial() => WithInitialValues(new ulong[Shape.Words]);

    protected override Term DecodeTerm(ulong* state)
    {
        var nextComponent = 0;
        Term Fill(Term tree)
        {
            if (tree.IsStatic)
                return tree.With(Array.ConvertAll(tree.Parts, Fill));

            var component = Components[nextComponent++];
            return component.States[component.Field.Read(state)];
        }

        return Fill(Init);
    }
}
