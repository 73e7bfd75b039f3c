using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// Explores many narrow levels for the price of two barriers. The first shard gathers the whole frontier, and searches
/// breadth-first from it in a table of its own. It may stray into old states, since it does not know them. But a
/// shortest path to a new state leads through new states only, so each new state is found at its true depth. The owners
/// drop the old ones and count the rest.
/// </summary>
internal sealed class Scout(Arena arena, Graph graph)
{
    private readonly StateTable _seen = new(arena, graph.Shape);

    public Round Gather(long level)
    {
        _seen.Rows.Clear();
        return new GatherRound(graph, level, _seen);
    }

    public Round RunAhead(RunAhead command) => new RunAheadRound(graph, _seen, command);

    private sealed unsafe class GatherRound(Graph graph, long level, StateTable seen)
        : ChannelRound<StateRecord, StateCodec>(graph.Codec)
    {
        private StateRange _unsent = graph.Levels[level];

        protected override bool Produce(Channel<StateRecord, StateCodec> channel, Tally tally)
        {
            ulong scratch;
            while (channel.HasCredit && _unsent.MoveNext())
                channel.Send(ShardId.First, new StateRecord(graph.States.Read(_unsent.Current, &scratch)));

            return _unsent.HasMore;
        }

        protected override void Receive(Records<StateRecord, StateCodec> records, Tally tally) => seen.AddAll(records);
    }
}
