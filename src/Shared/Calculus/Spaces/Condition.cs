using System.Reflection.Emit;
using GlobalVars.Calculus.Codegen;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Spaces;

/// <summary>An atom of a formula, or a guard, as a test on encoded states: interpreted at first, and compiled once it is used a lot.</summary>
internal sealed unsafe class Condition(LoweredModel program, Expr atom, int interpretedStates = Condition.WarmUp)
{
    public const int Fault = -1;

    private const int WarmUp = 5_000;
    private const int MostCompiledSize = 2_000;

    private Test? _compiled;
    private long _untilCompiled = atom.Size <= MostCompiledSize ? interpretedStates : long.MaxValue;

    private delegate int Test(ulong* state);

    /// <summary>1, 0 or <see cref="Fault"/>.</summary>
    public int Evaluate(ulong* state) => _compiled is not null ? _compiled(state) : Interpret(state);

    private int Interpret(ulong* state)
    {
        if (--_untilCompiled < 0)
            return (_compiled = Compile())(state);
        var interpreter = new Interpreter(program, state);
        var value = interpreter.Value(atom);
        return interpreter.Faulted ? Fault : (int)value;
    }

    private Test Compile()
    {
        var method = new DynamicMethod(
            "Condition",
            typeof(int),
            [typeof(Field[]), typeof(ulong*)],
            typeof(Condition).Module,
            skipVisibility: true
        );
        var emitter = new ExpressionEmitter(method.GetILGenerator(), program);
        emitter.Value(atom);
        emitter.ReturnUnlessFaulted();
        return method.CreateDelegate<Test>(program.Cells);
    }
}
