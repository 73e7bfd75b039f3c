using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Programs;

/// <summary>Reads the valuation of a state of either side, in the cells and values of the left model.</summary>
internal sealed unsafe class ValuationReader(JobProgram program)
{
    private readonly LoweredModel _left = (LoweredModel)program.Sides[0];
    private readonly LoweredModel _right = (LoweredModel)program.Sides[^1];
    private readonly MatchedCell[] _match = program.Match.Cells;

    public Model Model => _left.Model;

    public Datum Read(ulong* state, int cell)
    {
        var inner = state + program.InnerOffset;
        return IsRight(state)
            ? _match[cell].ToLeft(_right.ReadCell(inner, _match[cell].Right))
            : _left.ReadCell(inner, cell);
    }

    /// <summary>Writes a cell's bits, as the left model has them, to a field of other words.</summary>
    public void Copy(ulong* state, int cell, ulong* into, Field field)
    {
        var inner = state + program.InnerOffset;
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

    private bool IsRight(ulong* state) => program.Composite?.ContextOf(state).Side == 1;
}
