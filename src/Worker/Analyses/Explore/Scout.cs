using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// Explores many narrow levels for the price of three barriers. The first shard gathers the whole frontier, and searches
/// breadth-first from it in a table of its own, while the owners take in what it finds. It may stray into old states,
/// since it does not know them. But a shortest path to a new state leads through new states only, so each new state is
/// found at its true depth. The owners drop the old ones and count the rest.
/// <para>Where steps can be undone, the level before the frontier is the way back, so that is gathered too.</para>
/// </summary>
internal sealed class Scout(Arena arena, Graph graph)
{
    private readonly ScoutTable _seen = new(arena, graph.Shape);
    private readonly RowBuffer _incoming = new(arena);

    public Round GatherFrontier(Gather command)
    {
        if (graph.Self == ShardId.First)
            _seen.Clear(command.States);
        return new GatherRound(graph, command.Level, this, _seen.Frontier);
    }

    public Round GatherBehind(GatherBehind command) => new GatherRound(graph, command.Level - 1, this, _seen.Other);

    public Round RunAhead(RunAhead command) => new RunAheadRound(graph, _seen, command);

    private sealed unsafe class GatherRound(Graph graph, long level, Scout scout, RowBuffer into)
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

        protected override void Receive(Records<StateRecord, StateCodec> records, Tally tally)
        {
            var states = scout._incoming.Unpack(records.Reader, graph.Shape, out var count);
            scout._seen.Add(states, count, into);
        }
    }
}
