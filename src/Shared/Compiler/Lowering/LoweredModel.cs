using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// A model with its states encoded: plain data, from which each process makes its own next-state function.
/// </summary>
internal abstract unsafe class LoweredModel(Model model, Term start, Field[] cells, int bits)
{
    public Model Model { get; } = model;

    /// <summary>The initial term as it was written.</summary>
    public Term Start { get; } = start;

    /// <summary>The initial term in normal form.</summary>
    public Term Init => field ??= DeepStack.Run(() => new Unfolder(Model).Start(Start));

    public Field[] Cells { get; } = cells;

    /// <summary>The bits that the fields take, padding included.</summary>
    public int Bits { get; } = bits;

    /// <summary>So many words at the start of any state hold all its cells.</summary>
    public int CellWords => BitString.WordsFor(Bits);

    /// <summary>
    /// For conditions on the <see cref="Model.WithNextState"/>: its rows are the <see cref="CellWords"/> of two states.
    /// </summary>
    public LoweredModel WithNextState =>
        field ??= new PackedModel(
            Model.WithNextState,
            Term.Delta,
            [.. Cells, .. Cells.Select(cell => cell with { Word = cell.Word + CellWords })],
            bits: 2 * CellWords * BitString.WordBits,
            components: [],
            rules: []
        );

    /// <summary>The <see cref="Field.Offset"/> of each cell. It is pinned, for compiled code.</summary>
    public long[] CellOffsets => field ??= Pinned([.. Cells.Select(cell => cell.Offset)]);

    public ModelLabels Labels { get; } = new(model);

    public abstract StateShape Shape { get; }

    private ulong[] BlankStart => field ??= EncodeStart();

    /// <summary>The first initial state.</summary>
    public ulong[] Initial() => StartWith(Model.InitialValues);

    /// <summary>The initial term with a valuation.</summary>
    public ulong[] StartWith(IReadOnlyList<Datum> valuation) => WithValuation([.. BlankStart], valuation);

    public Configuration Decode(ulong[] state)
    {
        var valuation = new Datum[Cells.Length];
        fixed (ulong* words = state)
        {
            for (var cell = 0; cell < Cells.Length; cell++)
                valuation[cell] = ReadCell(words, cell);
            return new Configuration(DecodeTerm(words), valuation);
        }
    }

    public Datum ReadCell(ulong* state, int cell) => Packing.Read(state, Cells[cell].Offset, Model.Cells[cell].Domain);

    /// <summary>The initial term, with the bits of all cells zero.</summary>
    protected abstract ulong[] EncodeStart();

    protected abstract Term DecodeTerm(ulong* state);

    /// <param name="state">Its cells are still zero.</param>
    protected ulong[] WithValuation(ulong[] state, IReadOnlyList<Datum> valuation)
    {
        fixed (ulong* words = state)
        {
            for (var cell = 0; cell < Cells.Length; cell++)
                Packing.Write(words, Cells[cell].Offset, Model.Cells[cell].Domain, valuation[cell]);
        }

        return state;
    }

    private static long[] Pinned(long[] items)
    {
        var pinned = GC.AllocateArray<long>(items.Length, pinned: true);
        items.CopyTo(pinned, 0);
        return pinned;
    }
}
