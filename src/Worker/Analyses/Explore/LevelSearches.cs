using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>Expands a level again to find its least state that evaluates a run-time error.</summary>
internal sealed class FaultSearch(Graph graph, long level) : LocalRound
{
    private StateRange _states = graph.Levels[level];
    private FaultyState? _least;

    public override Reply? Reply => _least;

    protected override bool Work()
    {
        foreach (var state in _states.Take(Slice))
        {
            if (!graph.Expand(state))
                _least = StateOrder.Least(_least, new FaultyState(graph.States.Copy(state)));
        }

        return _states.HasMore;
    }
}

/// <summary>
/// Expands a level again to find its least state with a step to the target. This is why a trace needs no pointers to
/// parents.
/// </summary>
internal sealed class PredecessorSearch(Graph graph, long level, ulong[] target) : LocalRound
{
    private StateRange _states = graph.Levels[level];
    private Predecessor? _least;

    public override Reply? Reply => _least;

    protected override bool Work()
    {
        foreach (var state in _states.Take(Slice))
        {
            if (graph.LeastLabel(state, target, among: null) is { } label)
                _least = StateOrder.Least(_least, new Predecessor(graph.States.Copy(state), label));
        }

        return _states.HasMore;
    }
}
