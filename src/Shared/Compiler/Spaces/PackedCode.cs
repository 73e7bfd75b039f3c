using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Spaces;

/// <summary>What the next-state functions of one packed model share: its rules, and its machine code.</summary>
internal sealed class PackedCode
{
    // In expression nodes. More would keep a shard from its rounds for a noticeable time.
    private const int MostCompiledInLine = 20_000;

    private volatile Segment[]? _compiled;
    private bool _isClaimed;

    public PackedCode(PackedModel program)
    {
        Program = program;
        var byState = Array.ConvertAll(program.Components, component => new List<Rule>?[component.States.Length]);
        foreach (var rule in program.Rules)
        {
            var ofState = byState[rule.Move.Component][rule.Move.From] ??= [];
            ofState.Add(rule);
        }
        Rules = Array.ConvertAll(byState, states => Array.ConvertAll(states, rules => rules?.ToArray() ?? []));
    }

    public PackedModel Program { get; }

    /// <summary>By component and local state.</summary>
    public Rule[][][] Rules { get; }

    /// <summary>Whether two rules may give a state the same transition. Taken to be so until it is compiled.</summary>
    public bool MayRepeat { get; private set; } = true;

    /// <summary>The machine code, or null while it is being made. The first call has it made.</summary>
    public Segment[]? Compile()
    {
        if (_compiled is not null || Interlocked.Exchange(ref _isClaimed, true))
            return _compiled;

        if (Program.Rules.Sum(rule => rule.Step.Size) <= MostCompiledInLine)
            return CompileNow();

        // Should that fail, the rules are simply interpreted.
        _ = DeepStack.RunAsync(CompileNow);
        return null;
    }

    private Segment[] CompileNow()
    {
        MayRepeat = DuplicateAnalysis.MayRepeat(Program);
        return _compiled = RuleCompiler.Compile(Program, Rules);
    }
}
