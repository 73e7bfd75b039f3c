using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// Explores many narrow levels for the price of four barriers. A few shards, the <i>scouts</i>, gather the frontier.
/// Each searches breadth-first from a part of it, in a table of its own. Then the owners take in what was found, level
/// by level, drop the states that they have, and count the rest.
/// <para>
/// A scout may stray into old states, and into those of another scout, since it knows neither. But a shortest path to a
/// new state leads from the frontier through new states only. So one scout finds that state at its true depth, and
/// none finds it sooner.
/// </para>
/// <para>Where steps can be undone, the level before the frontier is the way back, so that is gathered too.</para>
/// </summary>
internal sealed class Scout(Arena arena, Graph graph)
{
    private readonly ScoutTable _seen = new(arena, graph.Shape);
    private readonly ScoutedStates _found = new(arena);
    private readonly RowBuffer _incoming = new(arena);

    public Round GatherFrontier(Gather command)
    {
        _found.Clear();
        if (graph.Self.Value < command.Scouts)
            _seen.Clear(command.States);
        return new GatherRound(graph, command.Level, command.Scouts, this, _seen.Frontier);
    }

    public Round GatherBehind(GatherBehind command) =>
        new GatherRound(graph, command.Level - 1, command.Scouts, this, _seen.Other);

    public Round RunAhead(RunAhead command)
    {
        if (graph.Self.Value < command.Scouts)
            _seen.KeepPartOfFrontier(graph.Self.Value, command.Scouts);
        return new RunAheadRound(graph, _seen, _found, command, arena.Budget.Limit);
    }

    public Round TakeIn(TakeIn command) => new TakeInRound(graph, _found, _incoming, command);

    private sealed unsafe class GatherRound(Graph graph, long level, int scouts, Scout scout, RowBuffer into)
        : ChannelRound<StateRecord, StateCodec>(graph.Codec)
    {
        private StateRange _unsent = graph.Levels[level];

        // The scouts that have yet to get the current state.
        private int _scoutsLeft;

        protected override bool Produce(Channel<StateRecord, StateCodec> channel, Tally tally)
        {
            ulong scratch;
            while (channel.HasCredit && (_scoutsLeft > 0 || _unsent.MoveNext()))
            {
                _scoutsLeft = (_scoutsLeft > 0 ? _scoutsLeft : scouts) - 1;
                channel.Send(new ShardId(_scoutsLeft), new StateRecord(graph.States.Read(_unsent.Current, &scratch)));
            }

            return _scoutsLeft > 0 || _unsent.HasMore;
        }

        protected override void Receive(Records<StateRecord, StateCodec> records, Tally tally)
        {
            var states = scout._incoming.Unpack(records.Reader, graph.Shape, out var count);
            scout._seen.Add(states, count, into);
        }
    }
}
