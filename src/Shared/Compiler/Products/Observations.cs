using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// The different values that some variables of a specification have together. As labels they are numbered from 1, and
/// each is a row with the bits of those variables' cells.
/// </summary>
internal sealed unsafe class Observations
{
    private readonly Field[] _cells;
    private readonly int _words;

    /// <param name="specification">Only its signature is needed.</param>
    public Observations(Model specification, Variable[] variables)
    {
        var layout = new Layout(0);
        Specification = specification;
        Variables = variables;
        _cells = [.. variables.SelectMany(each => each.Cells, (each, _) => layout.AddBits(each.Domain.Bits))];
        _words = StateShape.Fixed(layout.Bits).Words;
    }

    public Model Specification { get; }

    public Variable[] Variables { get; }

    /// <summary>By label, less one.</summary>
    public RowNumbers Rows { get; } = new();

    public IEnumerable<int> Labels => Enumerable.Range(1, Rows.Count);

    /// <summary>
    /// For one thread: gives a step the label of what is observed after it, or none if that is as before.
    /// </summary>
    public Unfolding.Labelling NewLabelling(LoweredModel lowered)
    {
        Field[] own = [.. Variables.SelectMany(each => each.Cells).Select(cell => lowered.Cells[cell])];
        var observed = new BitMask(own);
        var row = new ulong[_words];
        return (source, _, target) =>
        {
            if (source is { } before && !observed.DiffersBetween(before.Words, target.Words))
                return Edge.Tau;

            fixed (ulong* words = row)
            {
                for (var cell = 0; cell < own.Length; cell++)
                    BitString.Copy(target.Words, own[cell].Offset, words, _cells[cell].Offset, own[cell].Bits);
            }

            return Rows.Add(row) + 1;
        };
    }

    /// <summary>By variable, each in its <see cref="Variable.WholeDomain"/>.</summary>
    public Datum[] ValuesOf(int label)
    {
        var values = new Datum[Variables.Length];
        var next = 0;
        fixed (ulong* row = Rows[label - 1])
        {
            foreach (var (place, variable) in Variables.Index())
            {
                var cells = new Datum[variable.CellCount];
                for (var cell = 0; cell < cells.Length; cell++)
                    cells[cell] = Packing.Read(row, _cells[next++].Offset, variable.Domain);

                values[place] = variable.Whole(cells);
            }
        }

        return values;
    }
}
