using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// Whole searches for evidence in a graph that has no other shards. It takes the levels, forwards and then back, as the
/// coordinator would ask for them, and so finds the same path without a barrier for each step.
/// </summary>
internal sealed unsafe class SoloSearch : LocalRound
{
    private readonly EvidenceSearch _search;
    private readonly Graph _graph;
    private readonly Trail _trail;
    private readonly int _mostHops;
    private readonly Scratch<FoundHop> _hops;

    private ulong[]? _start;
    private Stage _stage;
    private long _level;
    private long _nextMove;
    private bool _isInDoubt;

    // On the way back: the place that the path has been traced to, and the best step into it so far.
    private SearchPlace _end;
    private StateId _target;
    private EquationId _entry;
    private StepBack? _least;
    private long _hopStart;

    public SoloSearch(EvidenceSearch search, Graph graph, Trail trail, Scratch<FoundHop> hops, SearchAlone command)
    {
        Debug.Assert(graph.Sharding.Count == 1);
        _search = search;
        _graph = graph;
        _trail = trail;
        _hops = hops;
        _mostHops = command.MostHops;

        trail.Clear();
        hops.Clear();
        search.Start(command.First.State, command.First.Equation);
        BeginHop();
    }

    private enum Stage
    {
        Forwards,
        Back,
        Done,
        DeadEnd,
    }

    public override Reply? Reply =>
        IsOver ? new HopsFound(_hops.Span.ToArray(), _stage == Stage.DeadEnd, _start) : null;

    private bool IsOver => _stage is Stage.Done or Stage.DeadEnd;

    protected override bool Work()
    {
        for (var i = 0; i < Slice && !IsOver; i++)
        {
            if (_stage == Stage.Forwards)
                GoForwards();
            else
                GoBack();
        }

        return !IsOver;
    }

    private void BeginHop()
    {
        _search.BeginLevel();
        _stage = Stage.Forwards;
        _level = 0;
        _nextMove = 0;
        _isInDoubt = false;
    }

    private void GoForwards()
    {
        if (_search.HasStatesToEnter)
        {
            _search.EnterNext();
        }
        else if (_search.End is { } end)
        {
            _end = end;
            _hopStart = _trail.Length;
            _stage = Stage.Back;
            TraceFrom(end.State, end.Entry);
        }
        else if (_nextMove < _search.Moves.Count)
        {
            TakeSteps(_search.Moves[_nextMove++]);
        }
        else
        {
            _isInDoubt |= _search.Doubts > 0;
            _level++;
            _search.BeginLevel();
            if (!_search.HasStatesToEnter)
                _stage = Stage.DeadEnd;
        }
    }

    private void TakeSteps(SearchMove move)
    {
        var labels = _search.LabelsOf(move);
        var entry = _search.EntryAfter(move);
        _graph.Expand(move.State);

        var targets = _graph.States.IdsOf(_graph.Successors);
        for (var i = 0; i < targets.Length; i++)
        {
            if (labels.Matches(_graph.Labels[i]))
                _search.Arrive(entry, targets[i]);
        }
    }

    // Goes on to the level before that of this place.
    private void TraceFrom(StateId state, EquationId entry)
    {
        _target = state;
        _entry = entry;
        _least = null;
        _level--;
        if (_level >= 0)
            _nextMove = _search.MovesBefore(_level);
    }

    private void GoBack()
    {
        if (_level < 0)
        {
            EndHop();
        }
        else if (_nextMove < _search.MovesBefore(_level + 1))
        {
            ulong scratch;
            var target = _graph.States.Read(_target, &scratch).Span;
            _least = _search.LeastStep(_least, _search.Moves[_nextMove++], target, _entry);
        }
        else
        {
            var step = _least!.Value;
            _trail.Add(new TrailStep(step.Label, _target));
            TraceFrom(step.Source, step.Entry);
        }
    }

    private void EndHop()
    {
        _trail.ReverseFrom(_hopStart);
        _hops.Add(new FoundHop(_trail.Length - _hopStart, _end.Equation, _isInDoubt));
        _start ??= _graph.States.Copy(_target);
        _stage = Stage.Done;
        if (_hops.Count < _mostHops && _search.IsAnchor(_end.Equation))
        {
            _search.Start(StateRange.Only(_end.State), _end.Equation);
            BeginHop();
        }
    }
}
