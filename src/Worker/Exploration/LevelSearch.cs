using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Exploration;

/// <summary>
/// Expands a level again to find a state that has a step to the target or, without a target, a run-time error.
/// This is why a trace needs no parent pointers.
/// </summary>
internal sealed class LevelSearch(Graph graph, long level, ulong[]? target) : Round
{
    private readonly long _end = graph.StartOf(level + 1);
    private long _next = graph.StartOf(level);
    private Found? _least;

    public override byte[]? Reply => _least?.ToReply();

    public override bool Produce(Outbox outbox, Tally tally)
    {
        for (var end = Math.Min(_end, _next + Graph.Slice); _next < end; _next++)
        {
            var label =
                target is not null ? graph.LeastLabel(_next, target, null)
                : graph.Expand(_next) ? null
                : 0;
            if (label is not null)
                Found.Offer(ref _least, graph.Table.Log.Copy(_next), label.Value);
        }
        return _next < _end;
    }
}
