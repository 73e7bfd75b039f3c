using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Code that appends transitions or tests a state. It is interpreted at first, and compiled once it has run a lot.
/// Neither allocates. Threads may share it.
/// </summary>
internal sealed unsafe class Routine(Listing listing, int interpretedRuns = Routine.WarmUp)
{
    /// <summary>About as many runs cost as much to interpret as the code costs to compile.</summary>
    public const int WarmUp = 2_000;

    // In nodes. More would keep a shard from its rounds for a noticeable time.
    private const int MostCompiledSize = 30_000;

    private volatile RoutineEmitter.Method? _compiled;
    private long _untilCompiled = listing.Size <= MostCompiledSize ? interpretedRuns : long.MaxValue;

    /// <summary>The value of a condition.</summary>
    public static Listing Of(Expr condition, LoweredModel program)
    {
        var code = new Assembler();
        return code.Finish(new ExpressionCode(code, program).Number(condition), row: default);
    }

    /// <summary>
    /// Returns its result, or <see cref="RunTimeFault.Result"/>. After that, what it appended means nothing.
    /// </summary>
    /// <param name="into">Null for a routine that appends nothing.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Run(ulong* state, Successors? into) =>
        _compiled is { } method ? method(state, into) : RunCold(state, into);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int RunCold(ulong* state, Successors? into)
    {
        WorkBudget.CheckStop();

        // Exactly one thread compiles, and the others go on interpreting meanwhile.
        if (Interlocked.Decrement(ref _untilCompiled) != -1)
            return RoutineInterpreter.Run(listing, state, into);

        _compiled = RoutineEmitter.Compile(listing);
        return _compiled(state, into);
    }
}
