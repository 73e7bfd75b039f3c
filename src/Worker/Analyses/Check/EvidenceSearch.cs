using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>Where a search ends.</summary>
/// <param name="Entry">The equation at which it came into the state.</param>
internal readonly record struct SearchPlace(StateId State, EquationId Entry, EquationId Equation);

/// <summary>A search leaves a state through a modality.</summary>
/// <param name="Entry">The equation at which it came into that state.</param>
internal readonly record struct SearchMove(StateId State, EquationId Modality, EquationId Entry);

/// <summary>A step that a search took, as it is traced back.</summary>
/// <param name="Entry">The equation at which it came into the source.</param>
internal readonly record struct StepBack(StateId Source, LabelId Label, EquationId Entry);

/// <summary>
/// Looks for the nearest place at which a verdict is plain to see.
/// <para>
/// A place is a state with an equation, and the search keeps to places that have the value to be explained. Take a
/// witness for <c>&lt;a&gt;&lt;b&gt;p</c>: from the first diamond it takes each <c>a</c> step to a state where
/// <c>&lt;b&gt;p</c> holds, then each <c>b</c> step to one where <c>p</c> holds, and ends there, since an atom needs
/// no further proof. The <see cref="EvidenceMap"/> says where it goes on from each equation.
/// </para>
/// <para>
/// It is breadth-first. A step of the model leads to the next level, while going from an equation to its operand in
/// the same state costs nothing. So each level first <i>enters</i> its states, which follows the equations within each
/// and notes a <i>move</i> at every modality, and then sends the moves' steps to the owners of their targets. The moves
/// are kept, so that the path can be traced back level by level.
/// </para>
/// <para>
/// On a partial graph the search also passes places whose value is not certain yet, and counts as a doubt each at which
/// it has to give up. A path found after a doubt is right, but may not be the shortest.
/// </para>
/// </summary>
internal sealed class EvidenceSearch(
    Arena arena,
    Problem problem,
    EvidenceMap map,
    Knowledge knowledge,
    Branches branches
)
{
    // How far into a branch it looks for a reason that the state shows by itself.
    private const int MostLocalDepth = 4;

    private readonly Graph _graph = problem.Graph;
    private readonly EquationSystem _system = problem.System;
    private readonly Observations _observations = problem.Observations;

    // The places at which a state has been entered, and those that have been passed within a state.
    private readonly PairSet _entered = new(arena, problem.System.Count, problem.Solution.Words);
    private readonly PairSet _passed = new(arena, problem.System.Count, problem.Solution.Words);
    private readonly Stack<EquationId> _toVisit = new();

    // For each level, the number of moves before it.
    private readonly NativeList<long> _movesBefore = new(arena);

    private Arrivals _thisLevel = new(arena, problem.System.Count);
    private Arrivals _nextLevel = new(arena, problem.System.Count);

    /// <summary>Of all levels.</summary>
    public NativeList<SearchMove> Moves { get; } = new(arena);

    /// <summary>The least end in the present level, in the order of <see cref="SearchEnd"/>.</summary>
    public SearchPlace? End { get; private set; }

    /// <summary>In the present level.</summary>
    public long Doubts { get; private set; }

    public bool HasStatesToEnter => !_thisLevel.IsEmpty;

    public bool IsAnchor(EquationId equation) => map.IsAnchor(equation);

    public long MovesBefore(long level) => _movesBefore[level];

    public LabelFilter LabelsOf(SearchMove move) => _observations.LabelsOf(move.Modality);

    public EquationId EntryAfter(SearchMove move) => _system[move.Modality].Body;

    /// <param name="state">As for <see cref="StartSearch"/>. It may be another shard's.</param>
    public void Start(ulong[]? state, EquationId equation)
    {
        var own =
            state is null ? _graph.Levels[0]
            : _graph.Owns(state) ? StateRange.Only(_graph.States.IdOf(state))
            : default;
        Start(own, equation);
    }

    public void Start(StateRange states, EquationId equation)
    {
        _entered.Clear();
        _passed.Clear();
        Moves.Clear();
        _movesBefore.Clear();
        _nextLevel.Clear();
        foreach (var state in states)
            _nextLevel.Add(equation, state);
    }

    public void BeginLevel()
    {
        Debug.Assert(_thisLevel.IsEmpty);
        (_thisLevel, _nextLevel) = (_nextLevel, _thisLevel);
        _movesBefore.Add(Moves.Count);
        End = null;
        Doubts = 0;
    }

    public void EnterNext()
    {
        var (entry, state) = _thisLevel.Take();
        Enter(entry, state);
    }

    /// <summary>A step of the present level leads to this place.</summary>
    public void Arrive(EquationId entry, StateId state)
    {
        if (IsWorthVisiting(entry, state) && _entered.Add(entry, state))
            _nextLevel.Add(entry, state);
    }

    /// <summary>
    /// The lesser, in the order of <see cref="SearchStep"/>, of the best step so far and any that a move has into a
    /// place.
    /// </summary>
    public StepBack? LeastStep(StepBack? best, SearchMove move, ReadOnlySpan<ulong> target, EquationId entry)
    {
        if (EntryAfter(move) != entry || _graph.LeastLabel(move.State, target, LabelsOf(move)) is not { } label)
            return best;

        var step = new StepBack(move.State, label, move.Entry);
        if (best is not { } rival)
            return step;

        var isLess =
            step.Source != rival.Source
                ? _graph.States.IsBefore(step.Source, rival.Source)
                : (label.Value, step.Entry.Value).CompareTo((rival.Label.Value, rival.Entry.Value)) < 0;
        return isLess ? step : rival;
    }

    private bool HasValueIn(Approximation approximation, EquationId equation, StateId state)
    {
        var solved = knowledge == Knowledge.Exact ? Approximation.Under : approximation;
        return problem.Solution.Holds(equation, state, solved) == map.Value;
    }

    // The place has the value to be explained, whatever the unknown turns out to be.
    private bool IsCertain(EquationId equation, StateId state) =>
        HasValueIn(map.Value ? Approximation.Under : Approximation.Over, equation, state);

    // The place may have that value. A fault can lie only behind a place that is undecided.
    private bool IsWorthVisiting(EquationId equation, StateId state)
    {
        var isPossible = HasValueIn(map.Value ? Approximation.Over : Approximation.Under, equation, state);
        return isPossible && !(map.Goal == SearchGoal.Fault && IsCertain(equation, state));
    }

    private void Enter(EquationId entry, StateId state)
    {
        // A search that starts at an anchor is on its way to the next one.
        var isStart = _movesBefore.Count == 1;
        _toVisit.Push(entry);
        while (_toVisit.TryPop(out var equation))
        {
            if (IsWorthVisiting(equation, state))
            {
                var endsAtAnchor = map.IsAnchor(equation) && !isStart;
                if (endsAtAnchor || EndsAt(equation, state))
                    OfferEnd(new SearchPlace(state, entry, equation));
                else if (map.IsAnchor(equation) || _passed.Add(equation, state))
                    Pass(entry, equation, state);
            }

            isStart = false;
        }
    }

    private bool EndsAt(EquationId equation, StateId state)
    {
        var isTheFault = map.Goal == SearchGoal.Fault && _system[equation].Moves && _observations.IsFaulty(state);
        return isTheFault
            || map.Next(equation) is null
            || (map.BranchesAt(equation) && EndsWithin(equation, state, MostLocalDepth));
    }

    // Whether a counterexample that comes to this place can end without another step.
    private bool EndsWithin(EquationId id, StateId state, int depth)
    {
        var equation = _system[id];
        if (!IsCertain(id, state))
            return false;
        if (map.Next(id) is not { } next || _system.IsObserved(id))
            return true;
        if (equation.Moves)
            return map.BranchesAt(id) && !_observations.HasStep(id, state);
        if (equation.IsFixpoint || depth == 0)
            return false;

        var needsAll = !equation.NeedsOneFor(map.Value);
        foreach (var operand in next)
        {
            if (EndsWithin(operand, state, depth - 1) != needsAll)
                return !needsAll;
        }

        return needsAll;
    }

    private void OfferEnd(SearchPlace end)
    {
        if (map.Goal != SearchGoal.Fault && !IsCertain(end.Equation, end.State))
            Doubts++;
        else if (End is not { } rival || IsBefore(end, rival))
            End = end;
    }

    private bool IsBefore(SearchPlace a, SearchPlace b) =>
        a.State != b.State
            ? _graph.States.IsBefore(a.State, b.State)
            : (a.Entry.Value, a.Equation.Value).CompareTo((b.Entry.Value, b.Equation.Value)) < 0;

    private void Pass(EquationId entry, EquationId equation, StateId state)
    {
        var next = map.Next(equation)!;
        if (_system[equation].Moves)
        {
            var areStepsKnown = state.Value < _observations.Expanded && !_observations.IsFaulty(state);
            if (areStepsKnown && (!map.BranchesAt(equation) || IsCertain(equation, state)))
                Moves.Add(new SearchMove(state, equation, entry));
            else
                Doubts++;
        }
        else if (map.BranchesAt(equation))
        {
            Branch(equation, next, state);
        }
        else if (AreOtherOperandsCertain(_system[equation], next, state))
        {
            foreach (var operand in next)
                _toVisit.Push(operand);
        }
        else
        {
            Doubts++;
        }
    }

    private void Branch(EquationId equation, EquationId[] operands, StateId state)
    {
        if (!IsCertain(equation, state))
        {
            Doubts++;
            return;
        }

        foreach (var operand in operands)
        {
            if (EndsWithin(operand, state, MostLocalDepth - 1))
                continue;

            _toVisit.Push(operand);
            if (branches == Branches.Best)
                return;
        }
    }

    // A witness follows just one operand of a conjunction, and that is a proof only if the others hold too.
    private bool AreOtherOperandsCertain(Equation equation, EquationId[] followed, StateId state)
    {
        if (map.Goal == SearchGoal.Fault || equation.NeedsOneFor(map.Value))
            return true;

        foreach (var operand in equation.Operands)
        {
            if (operand != followed[0] && !IsCertain(operand, state))
                return false;
        }

        return true;
    }
}
