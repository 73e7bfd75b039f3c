using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Temporal;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Products;

/// <summary>What a guard comes to: true, false, or a run-time error in a letter that it depends on.</summary>
internal readonly record struct Truth(int Code)
{
    public static Truth False => new(0);

    public static Truth True => new(1);

    public int? FaultyLetter => Code < 0 ? ~Code : null;

    public static Truth FaultIn(int letter) => new(~letter);
}

/// <summary>
/// Evaluates an automaton's guards at one point of a path. A letter is worked out when a guard first asks for it. For
/// one thread at a time.
/// </summary>
internal sealed unsafe class LetterValues
{
    private readonly Letter[] _letters;
    private readonly GuardNode[] _nodes;
    private readonly StateTest?[] _tests;
    private readonly LabelFilter?[] _filters;

    // By letter: its value, and the point for which that was worked out.
    private readonly int[] _values;
    private readonly long[] _valueAt;
    private long _statePoint;
    private long _stepPoint;

    // The cells of the state, and then those of the next.
    private readonly ulong[] _pair;
    private readonly int _cellWords;

    private Row _state;
    private SuccessorCursor _steps;
    private LabelId? _label;
    private Row _next;

    public LetterValues(LtlWatcher watcher, ProductLabels labels)
    {
        StateTest? TestFor(Letter letter) =>
            letter.IsCondition ? new Condition(watcher.ModelFor(letter), watcher.System.Atoms[letter.Number]) : null;
        LabelFilter? FilterFor(Letter letter) =>
            letter.IsCondition ? null : new LabelFilter(watcher.System.LabelSets[letter.Number], labels);

        _letters = watcher.Automaton.Letters;
        _nodes = watcher.Automaton.Nodes;
        _tests = Array.ConvertAll(_letters, TestFor);
        _filters = Array.ConvertAll(_letters, FilterFor);
        _values = new int[_letters.Length];
        _valueAt = new long[_letters.Length];
        _cellWords = watcher.Source.AsModel()?.CellWords ?? 0;
        _pair = new ulong[Math.Max(1, 2 * _cellWords)];
    }

    /// <summary>The path stays in this state with no step, until <see cref="TakeStep"/> says otherwise.</summary>
    public void EnterState(Row state, SuccessorCursor steps)
    {
        _state = state;
        _steps = steps;
        _statePoint++;
        TakeStep(label: null, state);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TakeStep(LabelId? label, Row next)
    {
        _label = label;
        _next = next;
        _stepPoint++;
    }

    /// <summary>What is left of a guard once the state has answered its first questions, whatever the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Guard InState(Guard guard)
    {
        while (!guard.IsConstant)
        {
            var node = _nodes[guard.Node];
            var value = _letters[node.Letter].DependsOnStep ? StateTest.Fault : ValueOf(node.Letter);
            if (value == StateTest.Fault)
                break;

            guard = value == StateTest.True ? node.IfTrue : node.IfFalse;
        }

        return guard;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Truth Of(Guard guard)
    {
        while (!guard.IsConstant)
        {
            var node = _nodes[guard.Node];
            var value = ValueOf(node.Letter);
            if (value == StateTest.Fault)
                return Despite(node);

            guard = value == StateTest.True ? node.IfTrue : node.IfFalse;
        }

        return guard == Guard.True ? Truth.True : Truth.False;
    }

    // An error counts only if the guard depends on it.
    private Truth Despite(GuardNode faulty)
    {
        WorkBudget.CheckStop();
        var ifFalse = Of(faulty.IfFalse);
        return ifFalse.FaultyLetter is null && Of(faulty.IfTrue) == ifFalse ? ifFalse : Truth.FaultIn(faulty.Letter);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ValueOf(int letter)
    {
        var point = _letters[letter].DependsOnStep ? _stepPoint : _statePoint;
        if (_valueAt[letter] != point)
            (_values[letter], _valueAt[letter]) = (Evaluate(letter), point);

        return _values[letter];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Evaluate(int letter) =>
        _letters[letter].Kind switch
        {
            LetterKind.State => _tests[letter]!.Evaluate(_state.Words),
            LetterKind.Change => EvaluateOnPair(_tests[letter]!),
            LetterKind.Enabled => _filters[letter]!.MatchesAny(_steps) ? StateTest.True : StateTest.False,
            LetterKind.Step => _label is { } label && _filters[letter]!.Matches(label)
                ? StateTest.True
                : StateTest.False,
        };

    private int EvaluateOnPair(StateTest test)
    {
        _state.Span[.._cellWords].CopyTo(_pair);
        _next.Span[.._cellWords].CopyTo(_pair.AsSpan(_cellWords));
        fixed (ulong* pair = _pair)
            return test.Evaluate(pair);
    }
}
