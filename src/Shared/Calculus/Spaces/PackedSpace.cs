using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Codegen;
using GlobalVars.Calculus.Lowering;

namespace GlobalVars.Calculus.Spaces;

/// <summary>What the next-state functions of one packed model share: its rules by local state, and its machine code.</summary>
internal sealed class PackedCode
{
    private volatile Segment[]? _compiled;
    private int _claimed;

    public PackedCode(PackedModel program)
    {
        Program = program;
        var byState = Array.ConvertAll(program.Components, component => new List<Rule>?[component.States.Length]);
        foreach (var rule in program.Rules)
            (byState[rule.Move.Component][rule.Move.From] ??= []).Add(rule);
        Rules = Array.ConvertAll(byState, states => Array.ConvertAll(states, rules => rules?.ToArray() ?? []));
    }

    public PackedModel Program { get; }

    /// <summary>Indexed by component and local state.</summary>
    public Rule[][][] Rules { get; }

    /// <summary>Taken to be so until the model is compiled.</summary>
    public bool MayRepeat { get; private set; } = true;

    /// <summary>The machine code. The first caller makes it; one that comes meanwhile gets null and does not wait.</summary>
    public Segment[]? Compile()
    {
        if (_compiled is not null || Interlocked.Exchange(ref _claimed, 1) != 0)
            return _compiled;
        MayRepeat = DuplicateAnalysis.MayRepeat(Program);
        return _compiled = RuleCompiler.Compile(this);
    }
}

/// <summary>The next-state function of a packed model. It starts by interpreting, so a small model never waits for the JIT.</summary>
/// <param name="compiled">Code to use from the start.</param>
internal sealed unsafe class PackedSpace(PackedCode code, Segment[]? compiled = null) : StateSpace
{
    // About as many states cost as much to interpret as their code costs to compile.
    private const int WarmUp = 2000;

    private readonly PackedModel _program = code.Program;
    private readonly int _words = code.Program.Shape.Words;
    private Segment[] _segments = compiled ?? [.. code.Rules.Select((_, component) => new Segment(null, 0, component))];
    private bool _isCompiled = compiled is not null;
    private int _interpreted;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Expand(ulong* state, Successors into)
    {
        var (firstEntry, firstWord) = (into.Count, into.Words);
        if (!_isCompiled)
            CompileWhenWarm();
        foreach (ref readonly var segment in _segments.AsSpan())
        {
            into.Reserve(segment.Room, (long)segment.Room * _words);
            var added = segment.Run is { } run
                ? run(state, into.Targets + into.Words, into.Labels + into.Count)
                : Interpret(segment.Component, state, into);
            if (added < 0)
            {
                (into.Count, into.Words) = (firstEntry, firstWord);
                return false;
            }
            into.Count += added;
            into.Words += added * _words;
        }
        if (code.MayRepeat)
            into.RemoveDuplicates(firstEntry, firstWord, _program.Shape);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CompileWhenWarm()
    {
        if (_interpreted < WarmUp)
            _interpreted++;
        else if (code.Compile() is { } segments)
            (_segments, _isCompiled) = (segments, true);
    }

    // Appends the transitions itself, so it leaves none to count.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Interpret(int component, ulong* state, Successors into)
    {
        var interpreter = new Interpreter(_program, state);
        foreach (var rule in code.Rules[component][_program.Components[component].Field.Read(state)])
            interpreter.Apply(rule, into);
        return interpreter.Faulted ? -1 : 0;
    }
}
