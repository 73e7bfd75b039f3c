using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Exploration;

/// <summary>
/// Expands a level again to find a state that has a step to the target or, without a target, a run-time error.
/// This is why a trace needs no parent pointers.
/// </summary>
internal sealed unsafe class LevelSearch(Graph graph, long level, ulong[]? target) : Round
{
    private readonly long _end = graph.StartOf(level + 1);
    private long _next = graph.StartOf(level);
    private Found? _least;

    public override byte[]? Reply => _least?.ToReply();

    public override bool Produce(Outbox outbox, Tally tally)
    {
        for (var end = Math.Min(_end, _next + Graph.Slice); _next < end; _next++)
        {
            if (!graph.Expand(_next) && target is null) Found.Offer(ref _least, graph.Table.Log.Copy(_next));
            var successor = graph.Outgoing.Targets;
            for (var i = 0; target is not null && i < graph.Outgoing.Count; i++)
            {
                var words = graph.Shape.WordsOf(successor);
                if (new ReadOnlySpan<ulong>(successor, words).SequenceEqual(target))
                    Found.Offer(ref _least, graph.Table.Log.Copy(_next), graph.Outgoing.Labels[i]);
                successor += words;
            }
        }
        return _next < _end;
    }
}
