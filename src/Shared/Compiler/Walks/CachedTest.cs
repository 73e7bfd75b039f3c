using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Walks;

/// <summary>An atom for the states along a walk. It is evaluated only when a cell that it reads has changed.</summary>
internal sealed unsafe class CachedTest
{
    private readonly StateTest _test;
    private readonly BitMask _read;

    // The cells of the state in which it was last evaluated. Wrappers that add a tag leave those where they are.
    private readonly ulong[] _last;
    private int? _value;

    public CachedTest(JobProgram program, Expr atom)
    {
        var model = program.Sources[0].AsModel()!;
        var cells = new CellSet();
        cells.AddReadsOf(atom);
        _test = program.Graph.NewTest(atom);
        _read = new BitMask(cells.Cells.Select(cell => model.Cells[cell]));
        _last = new ulong[model.CellWords];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Evaluate(ulong* state)
    {
        var hasChanged = _read.CopyChanges(state, _last);
        return !hasChanged && _value is { } known ? known : (_value = _test.Evaluate(state)).Value;
    }
}
