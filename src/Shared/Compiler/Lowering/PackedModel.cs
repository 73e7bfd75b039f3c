using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A leaf of the fixed operator tree at the top of a model. It starts in local state 0.</summary>
/// <param name="Field">Holds the number of its local state.</param>
/// <param name="States">If it keeps values, each is a control location, with those values as its unknowns.</param>
internal sealed record Component(Field Field, Term[] States)
{
    /// <summary>
    /// The bits for the kept values, which lie one after the other. What a location leaves over is zero.
    /// </summary>
    public Field Values { get; init; }

    /// <summary>The types of those values, for each location. Empty if its local states are listed.</summary>
    public Domain[][] Kept { get; init; } = [];

    public Datum[] Initial { get; init; } = [];

    /// <summary>The bit of a state at which a kept value starts.</summary>
    public long OffsetOf(int location, int place) =>
        Values.Offset + Kept[location].Take(place).Sum(domain => domain.Bits);
}

/// <summary>
/// A model whose state is a fixed row of fields: each component's local state and values, and each cell.
/// </summary>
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

    /// <summary>The same model with marks on its labels, unless there is no counter.</summary>
    public PackedModel MarkedFor(StepCounter? counter)
    {
        Rule Marked(Rule rule, int number) =>
            rule with
            {
                Step = rule.Step with { Mark = counter.Marks.OfRule(number) },
            };

        return counter is null
            ? this
            : new PackedModel(Model, Start, Cells, Bits, Components, [.. Rules.Select(Marked)]);
    }

    protected override ulong[] EncodeStart()
    {
        var state = new ulong[Shape.Words];
        fixed (ulong* words = state)
        {
            foreach (var component in Components)
            {
                foreach (var (place, value) in component.Initial.Index())
                    Packing.Write(words, component.OffsetOf(location: 0, place), component.Kept[0][place], value);
            }
        }

        return state;
    }

    protected override Term DecodeTerm(ulong* state)
    {
        var nextComponent = 0;
        Term Fill(Term tree) =>
            tree.IsStatic
                ? tree.With(Array.ConvertAll(tree.Parts, Fill))
                : LocalState(Components[nextComponent++], state);

        return Fill(Init);
    }

    private static Term LocalState(Component component, ulong* state)
    {
        var location = (int)component.Field.Read(state);
        var term = component.States[location];
        Datum ValueOf(Expr kept) =>
            Packing.Read(state, component.OffsetOf(location, Unknowns.PlaceOf(kept).Place), kept.Domain);

        return term.HasUnknowns ? new Substitution { Unknowns = ValueOf }.Apply(term) : term;
    }
}
