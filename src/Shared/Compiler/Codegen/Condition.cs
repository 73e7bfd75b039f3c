using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// An atom of a formula, or a guard, as a test on encoded states: interpreted at first, and compiled once it is used
/// a lot.
/// </summary>
internal sealed unsafe class Condition(LoweredModel program, Expr atom, int interpretedStates = Condition.WarmUp)
    : StateTest
{
    private const int WarmUp = 5_000;
    private const int MostCompiledSize = 2_000;

    // A plain one needs no routine before it is compiled.
    private Routine? _routine = atom.IsPlain ? null : new Routine(Routine.Of(atom, program), interpretedStates);
    private long _untilCompiled = atom.Size <= MostCompiledSize ? interpretedStates : long.MaxValue;

    public override int Evaluate(ulong* state) =>
        _routine is not null ? _routine.Run(state, into: null) : Interpret(state);

    private int Interpret(ulong* state)
    {
        WorkBudget.CheckStop();
        if (--_untilCompiled < 0)
        {
            _routine = new Routine(Routine.Of(atom, program), interpretedRuns: 0);
            return Evaluate(state);
        }

        var interpreter = new Interpreter(program, state);
        var value = interpreter.Value(atom);
        return interpreter.Faulted ? Fault : (int)value;
    }
}
