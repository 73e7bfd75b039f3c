using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Spaces;

internal enum RoutinesFor
{
    RulesThatNeedThem,

    /// <summary>For rows with claims, or to run one component's rules by themselves.</summary>
    AllRules,
}

/// <summary>What the next-state functions of one packed model share: its rules, and its machine code.</summary>
internal sealed class PackedCode
{
    // In expression nodes. More would keep a shard from its rounds for a noticeable time.
    private const int MostCompiledInLine = 20_000;

    // About as many states cost as much to interpret as their code costs to compile.
    private const int WarmUp = 2000;

    private readonly int _interpretedRuns;

    // By component and local state, each made when a state first needs it. Null for a component with plain rules only.
    private readonly Routine[]?[]?[] _routines;
    private volatile Segment[]? _compiled;
    private bool _isClaimed;
    private int _interpretedStates;

    /// <param name="interpretedRuns">How often a routine runs before it is compiled.</param>
    public PackedCode(
        PackedModel program,
        int interpretedRuns = Routine.WarmUp,
        ClaimFormat? claims = null,
        RoutinesFor routines = RoutinesFor.RulesThatNeedThem
    )
    {
        Debug.Assert(claims is null || routines == RoutinesFor.AllRules);
        Claims = claims;
        Program = program;
        _interpretedRuns = interpretedRuns;
        _routines = new Routine[]?[]?[program.Components.Length];

        var byState = Array.ConvertAll(program.Components, component => new List<Rule>?[component.States.Length]);
        foreach (var rule in program.Rules)
        {
            var (component, from, _, _) = rule.Move;
            var ofState = byState[component][from] ??= [];
            ofState.Add(rule);
            if (!rule.IsPlain || routines == RoutinesFor.AllRules)
                _routines[component] ??= new Routine[]?[byState[component].Length];
        }

        Rules = Array.ConvertAll(byState, states => Array.ConvertAll(states, rules => rules?.ToArray() ?? []));
    }

    public PackedModel Program { get; }

    /// <summary>Unless it is null, every rule is a routine, whose rows have this format.</summary>
    public ClaimFormat? Claims { get; }

    /// <summary>By component and local state.</summary>
    public Rule[][][] Rules { get; }

    /// <summary>Whether two rules may give a state the same transition. Taken to be so until it is compiled.</summary>
    public bool MayRepeat { get; private set; } = true;

    /// <summary>Counts a state that is interpreted, on any thread, and says whether compiling is due.</summary>
    public bool IsWarmAfterOneMore() =>
        _interpretedStates >= WarmUp || Interlocked.Increment(ref _interpretedStates) > WarmUp;

    /// <summary>Null if the component's rules are all plain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Routine[]? RoutinesOf(int component, long localState) =>
        _routines[component] is { } byState ? byState[localState] ?? MakeRoutines(component, localState) : null;

    /// <summary>
    /// The machine code for the plain rules, or null while it is being made. The first call has it made.
    /// </summary>
    public Segment[]? Compile()
    {
        if (_compiled is not null || Interlocked.Exchange(ref _isClaimed, true))
            return _compiled;

        if (Program.Rules.Sum(rule => rule.IsPlain ? rule.Step.Size : 1) <= MostCompiledInLine)
            return CompileNow();

        // Should that fail, the rules are simply interpreted.
        _ = DeepStack.RunAsync(CompileNow);
        return null;
    }

    // Two threads may both make them, and then one's are dropped.
    private Routine[] MakeRoutines(int component, long localState)
    {
        Routine[] made =
        [
            .. RuleCode
                .For(Program, Rules[component][localState], Claims)
                .Select(listing => new Routine(listing, _interpretedRuns)),
        ];
        return Interlocked.CompareExchange(ref _routines[component]![localState], made, null) ?? made;
    }

    private Segment[] CompileNow()
    {
        try
        {
            MayRepeat = DuplicateAnalysis.MayRepeat(Program);
            return _compiled = RuleCompiler.Compile(Program, Rules);
        }
        catch (Exception e) when (e is OperationCanceledException or MemoryLimitException)
        {
            // That is the end of this thread's budget, and another's may be enough.
            _isClaimed = false;
            throw;
        }
    }
}
