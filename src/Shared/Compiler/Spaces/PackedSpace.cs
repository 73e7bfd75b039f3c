using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Spaces;

/// <summary>
/// The next-state function of a packed model. It starts by interpreting, so a small model never waits for the JIT.
/// </summary>
/// <param name="compiled">Code to use from the start.</param>
internal sealed unsafe class PackedSpace(PackedCode code, Segment[]? compiled = null) : StateSpace
{
    private readonly PackedModel _program = code.Program;
    private readonly Field[] _localStates = Array.ConvertAll(code.Program.Components, component => component.Field);
    private Segment[] _segments = compiled ?? AllInterpreted(code.Rules.Length);
    private bool _isCompiled = compiled is not null;

    /// <summary>Only if the code makes marks.</summary>
    public StepCounter? Counter { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Expand(ulong* state, Successors into)
    {
        WorkBudget.CheckStop();
        var start = into.End;
        if (!_isCompiled)
            CompileWhenWarm();

        foreach (ref readonly var segment in _segments.AsSpan())
        {
            var isSound = segment.Code is { } run
                ? run(state, into) != RunTimeFault.Result
                : RunByLocalState(segment.Component, state, into);
            if (!isSound)
            {
                into.Truncate(start);
                return false;
            }
        }

        if (Counter is { } counter)
            counter.Finish(into, start, _program.Shape, code.MayRepeat);
        else if (code.MayRepeat)
            into.RemoveDuplicates(start, _program.Shape);
        return true;
    }

    private static Segment[] AllInterpreted(int components)
    {
        var segments = new Segment[components];
        for (var component = 0; component < components; component++)
            segments[component] = new Segment(Code: null, component);
        return segments;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool RunByLocalState(int component, ulong* state, Successors into)
    {
        var localState = _localStates[component].Read(state);
        if (code.RoutinesOf(component, localState) is not { } routines)
            return Interpret(component, localState, state, into);

        foreach (var routine in routines)
        {
            if (routine.Run(state, into) == RunTimeFault.Result)
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Interpret(int component, long localState, ulong* state, Successors into)
    {
        var interpreter = new Interpreter(_program, state);
        foreach (var rule in code.Rules[component][localState])
            interpreter.Apply(rule, into);
        return !interpreter.Faulted;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CompileWhenWarm()
    {
        if (code.IsWarmAfterOneMore() && code.Compile() is { } segments)
        {
            _segments = segments;
            _isCompiled = true;
        }
    }
}
