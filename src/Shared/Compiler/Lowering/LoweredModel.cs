using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// A model with its states encoded: plain data, from which each process makes its own next-state function.
/// </summary>
internal abstract unsafe class LoweredModel(Model model, Term start, Field[] cells, int bits) : TransitionSystem
{
    public Model Model { get; } = model;

    /// <summary>The initial term as it was written.</summary>
    public Term Start { get; } = start;

    /// <summary>The initial term in normal form.</summary>
    public Term Init => field ??= DeepStack.Run(() => new Unfolder(Model).Start(Start));

    public Field[] Cells { get; } = cells;

    /// <summary>The bits that the fields take, padding included.</summary>
    public int Bits { get; } = bits;

    public override ModelLabels Labels { get; } = new(model);

    public Configuration Decode(ulong[] state)
    {
        var valuation = new long[Cells.Length];
        fixed (ulong* words = state)
        {
            for (var cell = 0; cell < Cells.Length; cell++)
                valuation[cell] = Cells[cell].Read(words);
            return new Configuration(DecodeTerm(words), valuation);
        }
    }

    protected abstract Term DecodeTerm(ulong* state);

    protected ulong[] WithInitialValues(ulong[] state)
    {
        fixed (ulong* words = state)
        {
            for (var cell = 0; cell < Cells.Length; cell++)
                Cells[cell].Write(words, Model.InitialValues[cell]);
        }
        return state;
    }
}
