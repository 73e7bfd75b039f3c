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
        graph.States.ConvertToRows().Add(successors.Targets, successors.Count);
        graph.Levels.EnterAllAfter(before, _level + 1);
    }
}
