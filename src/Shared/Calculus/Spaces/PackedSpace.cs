using GlobalVars.Calculus.Codegen;
using GlobalVars.Calculus.Lowering;

namespace GlobalVars.Calculus.Spaces;

/// <summary>What the next-state functions of one packed model share: its rules by local state, and its machine code.</summary>
internal sealed class PackedCode
{
    private volatile CompiledRules? _compiled;
    private int _claimed;

    public PackedCode(PackedModel program)
    {
        Program = program;
        var rules = program.Rules.ToLookup(r => (r.Move.Component, r.Move.From));
        Rules = [.. program.Components.Select((component, c) => component.States.Select((_, from) => rules[(c, from)].ToArray()).ToArray())];
        MayRepeat = DuplicateAnalysis.MayRepeat(program);
    }

    public PackedModel Program { get; }

    /// <summary>Indexed by component and local state.</summary>
    public Rule[][][] Rules { get; }

    public bool MayRepeat { get; }

    /// <summary>The machine code. The first caller makes it; one that comes meanwhile gets null and does not wait.</summary>
    public CompiledRules? Compile()
    {
        if (_compiled is null && Interlocked.Exchange(ref _claimed, 1) == 0) _compiled = RuleCompiler.Compile(this);
        return _compiled;
    }
}

/// <summary>The next-state function of a packed model. It starts by interpreting, so a small model never waits for the JIT.</summary>
internal sealed unsafe class PackedSpace(PackedCode code, int interpretedStates = PackedSpace.WarmUp) : StateSpace
{
    /// <summary>The number of states that cost about as much to interpret as their code costs to compile.</summary>
    public const int WarmUp = 2000;

    private readonly PackedModel _program = code.Program;
    private readonly int _words = code.Program.Shape.Words;
    private int[] _interpreted = [.. Enumerable.Range(0, code.Rules.Length)];
    private CompiledRules? _compiled;
    private long _untilCompiled = interpretedStates;

    public override bool Expand(ulong* state, Successors into)
    {
        var (firstEntry, firstWord) = (into.Count, into.Words);
        if (_compiled is null && --_untilCompiled < 0 && (_compiled = code.Compile()) is not null) _interpreted = _compiled.Interpreted;
        if ((_compiled is null || Run(_compiled, state, into)) && (_interpreted.Length == 0 || Interpret(state, into)))
        {
            if (code.MayRepeat) into.RemoveDuplicates(firstEntry, firstWord, _program.Shape);
            return true;
        }
        (into.Count, into.Words) = (firstEntry, firstWord);
        return false;
    }

    private bool Run(CompiledRules compiled, ulong* state, Successors into)
    {
        foreach (var (chunk, most) in compiled.Chunks)
        {
            into.Reserve(most, (long)most * _words);
            var added = chunk(state, into.Targets + into.Words, into.Labels + into.Count);
            if (added < 0) return false;
            into.Count += added;
            into.Words += added * _words;
        }
        return true;
    }

    private bool Interpret(ulong* state, Successors into)
    {
        var interpreter = new Interpreter(_program, state);
        var components = _program.Components;
        foreach (var c in _interpreted)
        {
            foreach (var rule in code.Rules[c][components[c].Field.Read(state)])
            {
                if (rule.Partner is { } awaited && components[awaited.Component].Field.Read(state) != awaited.From) continue;
                if (!interpreter.Take(rule.Step, out var effect)) continue;
                var target = into.AddCopy(effect.Label, state, _words);
                components[c].Field.Write(target, rule.Move.To);
                if (rule.Partner is { } partner) components[partner.Component].Field.Write(target, partner.To);
                if (effect.Cell >= 0) _program.Cells[effect.Cell].Write(target, effect.Value);
            }
        }
        return !interpreter.Faulted;
    }
}
