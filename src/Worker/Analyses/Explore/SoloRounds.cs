using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// Breadth-first search in a graph that has no other shards. The order of its states depends on the model alone, so a
/// snapshot of one such graph fits the next.
/// </summary>
internal sealed unsafe class SoloExploration(Graph graph, long lastLevel) : LocalRound
{
    private const int SuccessorsPerLookup = 1024;

    private long _level;
    private StateRange _unexpanded = graph.States.All;

    private bool HasMore => _level < lastLevel && _unexpanded.HasMore;

    protected override bool Work()
    {
        for (var words = 0; words < EdgeSlice && HasMore; words += 1 + graph.Successors.Words)
        {
            ExpandSome();
            if (_unexpanded.HasMore)
                continue;

            _level++;
            _unexpanded = new StateRange(_unexpanded.End, graph.States.Count);
        }

        return HasMore;
    }

    private void ExpandSome()
    {
        var successors = graph.Successors;
        successors.Clear();
        for (var i = 0; i < Slice && successors.Count < SuccessorsPerLookup && _unexpanded.MoveNext(); i++)
        {
            ulong scratch;
            graph.Space.Expand(graph.States.Read(_unexpanded.Current, &scratch).Words, successors);
        }

        var before = graph.States.Count;
        graph.States.Rows.Add(successors.Targets, successors.Count);
        if (graph.States.Count > before)
            graph.Levels.Enter(_level + 1, new StateId((uint)before));
    }
}

/// <summary>
/// A <see cref="FaultSearch"/> and then a <see cref="PredecessorSearch"/> for each level before, in a graph that has no
/// other shards.
/// </summary>
internal sealed unsafe class SoloFaultTrace(Graph graph, Trail trail, long faultyLevel) : LocalRound
{
    // The level that is being looked through, and the best of its states so far with its step to the target.
    private long _level = faultyLevel;
    private StateRange _states = graph.Levels[faultyLevel];
    private StateId? _least;
    private LabelId _label;

    // What the level after it gave. Null while the faulty state itself is sought.
    private StateId? _target;

    public override Reply? Reply => _level < 0 ? new TrailStart(graph.States.Copy(_target!.Value)) : null;

    protected override bool Work()
    {
        for (var i = 0; i < Slice && _level >= 0; i++)
        {
            if (_states.MoveNext())
                Consider(_states.Current);
            else
                StepBack();
        }

        return _level >= 0;
    }

    private void Consider(StateId state)
    {
        if (_least is { } least && !graph.States.IsBefore(state, least))
            return;

        ulong scratch;
        if (_target is not { } target)
        {
            if (!graph.Expand(state))
                _least = state;
        }
        else if (graph.LeastLabel(state, graph.States.Read(target, &scratch).Span, among: null) is { } label)
        {
            _least = state;
            _label = label;
        }
    }

    private void StepBack()
    {
        if (_target is { } target)
            trail.Add(new TrailStep(_label, target));

        _target = _least ?? throw new InvalidOperationException($"The path to an error breaks off at level {_level}.");
        _least = null;
        _level--;

        // With one shard, every level has its entry.
        if (_level >= 0)
            _states = new StateRange(graph.Levels.Starts[_level].First, graph.Levels.Starts[_level + 1].First);
        else
            trail.ReverseFrom(0);
    }
}
