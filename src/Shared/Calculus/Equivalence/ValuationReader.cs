using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Equivalence;

/// <summary>Reads the valuation of a state of either side, in the cells and values of the left model.</summary>
internal sealed unsafe class ValuationReader
{
    private readonly JobProgram _program;
    private readonly Field[] _left;
    private readonly Field[] _right;
    private readonly MatchedCell[] _match;

    public ValuationReader(JobProgram program)
    {
        var (left, right) = ((LoweredModel)program.Sides[0], (LoweredModel)program.Sides[^1]);
        (_program, Model, _left, _right, _match) = (
            program,
            left.Model,
            left.Cells,
            right.Cells,
            new VariableMatch(left.Model, right.Model).Cells
        );
    }

    public Model Model { get; }

    /// <summary>A layout for a valuation by itself.</summary>
    public Field[] Fields => field ??= new Layout(0).AddCells(Model);

    public long Read(ulong* state, int cell) =>
        _program.Composite?.ContextOf(state).Side == 1
            ? _match[cell].ToLeft(_right[_match[cell].Right].Read(state + _program.InnerOffset))
            : _left[cell].Read(state + _program.InnerOffset);
}
