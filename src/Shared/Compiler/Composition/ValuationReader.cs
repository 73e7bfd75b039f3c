using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Composition;

/// <summary>
/// Reads the valuation of a state of either side, in the cells and values of the left model. Threads may share it.
/// </summary>
internal sealed unsafe class ValuationReader
{
    private readonly CompositeSystem? _both;
    private readonly int _innerOffset;
    private readonly LoweredModel _left;
    private readonly LoweredModel _right;
    private readonly MatchedCell[] _match;

    /// <param name="graph">Its sources are models with the same variables.</param>
    public ValuationReader(TransitionSystem graph)
    {
        _both = graph as CompositeSystem;
        _innerOffset = _both?.InnerOffset ?? 0;
        _left = graph.Sources[0].AsModel()!;
        _right = graph.Sources[^1].AsModel()!;
        _match = new VariableMatch(_left.Model, _right.Model).Cells;
    }

    public Model Model => _left.Model;

    public Datum Read(ulong[] state, int cell)
    {
        fixed (ulong* words = state)
            return Read(words, cell);
    }

    /// <summary>The <c>set</c> edges that give one state the values of another, where those can matter.</summary>
    public IEnumerable<LabelId> EdgesBetween(ulong[] from, ulong[] to)
    {
        bool Aligns(CellUpdate update) =>
            Read(to, update.Cell) == update.Value && Read(from, update.Cell) != update.Value;
        return _both!.Contexts[0].Sets.Where(set => Aligns(set.Updates[0])).Select(_both.Labels.Of);
    }

    /// <summary>Writes a cell's bits, as the left model has them, to a field of other words.</summary>
    public void Copy(ulong* state, int cell, ulong* into, Field field)
    {
        var inner = state + _innerOffset;
        var match = _match[cell];
        var isRight = IsRight(state);
        if (!isRight || match.IsAlike)
        {
            var source = isRight ? _right.Cells[match.Right] : _left.Cells[cell];
            BitString.Copy(inner, source.Offset, into, field.Offset, field.Bits);
        }
        else if (match.Domain.IsScalar)
        {
            field.Write(into, match.ToLeft(_right.Cells[match.Right].Read(inner)).Number);
        }
        else
        {
            // Only a composite value whose enumerations the two sides order differently has to be taken apart.
            fixed (ulong* bits = Packing.Encode(match.Domain, Read(state, cell)))
                BitString.Copy(bits, from: 0, into, field.Offset, field.Bits);
        }
    }

    private Datum Read(ulong* state, int cell)
    {
        var inner = state + _innerOffset;
        return IsRight(state)
            ? _match[cell].ToLeft(_right.ReadCell(inner, _match[cell].Right))
            : _left.ReadCell(inner, cell);
    }

    private bool IsRight(ulong* state) => _both?.ContextOf(state).Side == 1;
}
