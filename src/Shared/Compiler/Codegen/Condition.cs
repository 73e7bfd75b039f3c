using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// An atom of a formula, or a guard, as a test on encoded states: interpreted at first, and compiled once it is used
/// a lot.
/// </summary>
internal sealed unsafe class Condition(LoweredModel program, Expr atom, int interpretedStates = Condition.WarmUp)
{
    public const int False = 0;
    public const int True = 1;
    public const int Fault = RunTimeFault.Result;

    private const int WarmUp = 5_000;
    private const int MostCompiledSize = 2_000;

    private readonly Routine? _routine = atom.IsPlain
        ? null
        : new Routine(Routine.Of(atom, program), interpretedStates);
    private Test? _compiled;
    private long _untilCompiled = atom.Size <= MostCompiledSize ? interpretedStates : long.MaxValue;

    private delegate int Test(ulong* state);

    /// <summary><see cref="True"/>, <see cref="False"/> or <see cref="Fault"/>.</summary>
    public int Evaluate(ulong* state) => _compiled is not null ? _compiled(state) : Interpret(state);

    private int Interpret(ulong* state)
    {
        WorkBudget.CheckStop();
        if (_routine is not null)
            return _routine.Run(state, into: null);

        if (--_untilCompiled < 0)
        {
            _compiled = Compile();
            return _compiled(state);
        }

        var interpreter = new Interpreter(program, state);
        var value = interpreter.Value(atom);
        return interpreter.Faulted ? Fault : (int)value;
    }

    private Test Compile()
    {
        var method = ExpressionEmitter.NewMethod(nameof(Condition));
        var emitter = new ExpressionEmitter(method.GetILGenerator(), program);
        emitter.Value(atom);
        emitter.ReturnUnlessFaulted();
        return method.CreateDelegate<Test>(program.Cells);
    }
}
