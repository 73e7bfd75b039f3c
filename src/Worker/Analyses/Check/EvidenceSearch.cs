using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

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
internal sealed unsafe class EvidenceSearch(Arena arena, Problem problem, EvidenceMap map, Knowledge knowledge)
{
    private readonly Graph _graph = problem.Graph;
    private readonly EquationSystem _system = problem.System;
    private readonly Observations _observations = problem.Observations;

    // The places at which a state has been entered, and those that have been passed within a state.
    private readonly PairSet _entered = new(arena, problem.System.Count, problem.Solution.Words);
    private readonly PairSet _passed = new(arena, problem.System.Count, problem.Solution.Words);
    private readonly Stack<EquationId> _toVisit = new();

    // Of all levels, and for each level the number of moves before it.
    private readonly NativeList<Move> _moves = new(arena);
    private readonly NativeList<long> _movesBefore = new(arena);

    private Arrivals _thisLevel = new(arena);
    private Arrivals _nextLevel = new(arena);

    // What the present level has found.
    private SearchEnd? _leastEnd;
    private long _doubts;

    public SearchGoal Goal => map.Goal;

    public void Start(ulong[] state, EquationId equation)
    {
        _entered.Clear();
        _passed.Clear();
        _moves.Clear();
        _movesBefore.Clear();
        _nextLevel.Clear();
        if (_graph.Owns(state))
            _nextLevel.Add(equation, _graph.States.IdOf(state));
    }

    public Round NextLevel()
    {
        Debug.Assert(_thisLevel.IsEmpty);
        (_thisLevel, _nextLevel) = (_nextLevel, _thisLevel);
        _movesBefore.Add(_moves.Count);
        _leastEnd = null;
        _doubts = 0;
        return new LevelRound(this);
    }

    /// <summary>Looks among the moves of a level for the least one that leads to a place of the next.</summary>
    public Round Back(SearchBack command)
    {
        var next = _movesBefore[command.Level];
        var end = _movesBefore[command.Level + 1];
        SearchStep? least = null;

        bool SearchSlice()
        {
            for (var sliceEnd = Math.Min(end, next + Round.Slice); next < sliceEnd; next++)
            {
                if (StepOf(_moves[next], command) is { } step)
                    least = StateOrder.Least(least, step);
            }

            return next < end;
        }

        return Round.InSlices(SearchSlice, () => least);
    }

    private SearchStep? StepOf(Move move, SearchBack to)
    {
        if (_system[move.Modality].Body != to.Entry)
            return null;

        var label = _graph.LeastLabel(move.State, to.State, _observations.LabelsOf(move.Modality));
        return label is null ? null : new SearchStep(_graph.States.Copy(move.State), label.Value, move.Entry);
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
        return isPossible && !(Goal == SearchGoal.Fault && IsCertain(equation, state));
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
                    End(entry, equation, state);
                else if (map.IsAnchor(equation) || _passed.Add(equation, state))
                    Pass(entry, equation, state);
            }

            isStart = false;
        }
    }

    private bool EndsAt(EquationId equation, StateId state)
    {
        var isTheFault = Goal == SearchGoal.Fault && _system[equation].Moves && _observations.IsFaulty(state);
        return isTheFault || map.Next(equation) is null;
    }

    private void End(EquationId entry, EquationId equation, StateId state)
    {
        if (Goal != SearchGoal.Fault && !IsCertain(equation, state))
        {
            _doubts++;
            return;
        }

        // A level may have a great many ends, and most are not worth copying.
        ulong scratch;
        var words = _graph.States.Read(state, &scratch);
        if (_leastEnd is null || StateOrder.Compare(words.Span, _leastEnd.State) <= 0)
            _leastEnd = StateOrder.Least(_leastEnd, new SearchEnd(words.ToArray(), entry, equation));
    }

    private void Pass(EquationId entry, EquationId equation, StateId state)
    {
        var next = map.Next(equation)!;
        if (_system[equation].Moves)
        {
            var areStepsKnown = state.Value < _observations.Expanded && !_observations.IsFaulty(state);
            if (areStepsKnown)
                _moves.Add(new Move(state, equation, entry));
            else
                _doubts++;
        }
        else if (AreOtherOperandsCertain(_system[equation], next, state))
        {
            foreach (var operand in next)
                _toVisit.Push(operand);
        }
        else
        {
            _doubts++;
        }
    }

    // A witness follows just one operand of a conjunction, and that is a proof only if the others hold too.
    private bool AreOtherOperandsCertain(Equation equation, EquationId[] followed, StateId state)
    {
        if (Goal == SearchGoal.Fault || equation.NeedsOneFor(map.Value))
            return true;

        foreach (var operand in equation.Operands)
        {
            if (operand != followed[0] && !IsCertain(operand, state))
                return false;
        }

        return true;
    }

    private void Arrive(EquationId entry, StateId state)
    {
        if (IsWorthVisiting(entry, state) && _entered.Add(entry, state))
            _nextLevel.Add(entry, state);
    }

    /// <summary>The search leaves a state through a modality.</summary>
    /// <param name="Entry">The equation at which it came into that state.</param>
    private readonly record struct Move(StateId State, EquationId Modality, EquationId Entry);

    private sealed class LevelRound(EvidenceSearch search)
        : ChannelRound<SearchArrival, StateCodec>(search._graph.Codec)
    {
        private readonly Graph _graph = search._graph;
        private long _nextMove = search._moves.Count;
        private long _sentSteps;

        // The move whose steps are being sent.
        private EquationId _modality;
        private OutEdgeCursor _steps;

        public override Reply Reply => new LevelSearched(search._leastEnd, _sentSteps, search._doubts);

        // Once there is an end, nobody needs the next level.
        private bool HasStepsToSend => search._leastEnd is null && (_steps.HasMore || _nextMove < search._moves.Count);

        protected override bool Produce(Channel<SearchArrival, StateCodec> channel, Tally tally)
        {
            if (!search._thisLevel.IsEmpty)
            {
                search._thisLevel.TakeSome(Slice, search.Enter);
                return true;
            }

            for (var moves = 0; moves < Slice && HasStepsToSend && channel.HasCredit; moves++)
            {
                if (!_steps.HasMore)
                    TakeMove();
                SendSteps(channel);
            }

            return HasStepsToSend;
        }

        protected override void Receive(Records<SearchArrival, StateCodec> records, Tally tally)
        {
            var states = _graph.States.IdsOf(records);
            var i = 0;
            foreach (var arrival in records)
                search.Arrive(arrival.Entry, states[i++]);
        }

        private void TakeMove()
        {
            var move = search._moves[_nextMove++];
            _modality = move.Modality;
            _steps = new OutEdgeCursor(_graph, StateRange.Only(move.State));
        }

        private void SendSteps(Channel<SearchArrival, StateCodec> channel)
        {
            var labels = search._observations.LabelsOf(_modality);
            var entry = search._system[_modality].Body;
            while (_steps.MoveNext(channel.Credit))
            {
                if (!labels.Matches(_steps.Label))
                    continue;

                channel.Send(_graph.Sharding.OwnerOf(_steps.Target), new SearchArrival(entry, _steps.Target));
                _sentSteps++;
            }
        }
    }
}
