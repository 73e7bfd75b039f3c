using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Rounds;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Exploration;

/// <summary>One breadth-first level. A record is a successor state, sent to its owner.</summary>
internal sealed unsafe class ExpandRound : Round
{
    private const int SliceWords = 2048;

    private readonly Graph _graph;
    private readonly long _level;
    private readonly long _end;

    public ExpandRound(Graph graph, long level)
    {
        (_graph, _level, _end) = (graph, level, graph.StartOf(level + 1));
        graph.Cursor = Math.Max(graph.Cursor, graph.StartOf(level));
    }

    public override bool Produce(Outbox outbox, Tally tally)
    {
        var (successors, log, space) = (_graph.Outgoing, _graph.Table.Log, _graph.Space);
        var (id, end) = (_graph.Cursor, Math.Min(_end, _graph.Cursor + SliceWords));
        successors.Clear();
        for (; id < end && successors.Words < SliceWords; id++)
        {
            ulong scratch;
            var before = successors.Count;
            if (!space.Expand(log.Read(id, &scratch), successors))
                tally.Faults++;
            else if (successors.Count == before)
                tally.Deadlocks++;
        }
        _graph.Cursor = id;
        tally.Transitions += successors.Count;
        if (_graph.Shape.IsOneWord)
            _graph.Sent.Filter(successors);
        if (_graph.Shape.IsOneWord)
            Route<WordKey>(successors, outbox);
        else
            Route<WideKey>(successors, outbox);
        return id < _end;
    }

    public override void Receive(byte* at, byte* end, Tally tally)
    {
        var (table, before) = (_graph.Table, _graph.Table.Count);
        table.Add(_graph.Codec.ReadAll(at, end, _graph.Incoming, out var count), count);
        if (table.Count == before)
            return;
        _graph.Enter(_level + 1, before);
        tally.States += table.Count - before;
    }

    private void Route<TKey>(Successors successors, Outbox outbox)
        where TKey : struct, IStateKey
    {
        var (codec, shards) = (_graph.Codec, _graph.Shards);
        var end = successors.Targets + successors.Words;
        for (var state = successors.Targets; state < end; )
        {
            var words = TKey.Words(codec.Shape, state);
            codec.Write(ref outbox.To(StateHash.Shard(StateHash.Of(state, words), shards), words * 8), state, words);
            state += words;
        }
    }
}
