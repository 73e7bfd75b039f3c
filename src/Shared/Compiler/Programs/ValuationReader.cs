using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Programs;

/// <summary>Reads the valuation of a state of either side, in the cells and values of the left model.</summary>
internal sealed unsafe class ValuationReader(JobProgram program)
{
    private readonly LoweredModel _left = (LoweredModel)program.Sides[0];
    private readonly LoweredModel _right = (LoweredModel)program.Sides[^1];
    private readonly MatchedCell[] _match = program.Match.Cells;

    public Model Model => _left.Model;

    public long Read(ulong* state, int cell)
    {
        var inner = state + program.InnerOffset;
        var isRight = program.Composite?.ContextOf(state).Side == 1;
        if (!isRight)
            return _left.Cells[cell].Read(inner);

        var match = _match[cell];
        return match.ToLeft(_right.Cells[match.Right].Read(inner));
    }
}
