using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Exploration;

/// <summary>
/// Explores many narrow levels for the price of two barriers. Shard 0 searches breadth-first from the whole frontier in
/// a table of its own. It may stray into old states, but a shortest path to a new state leads through new states only,
/// so each new state is found at its true depth. The owners drop the old ones and count the rest.
/// </summary>
internal sealed unsafe class Scout(Arena arena, Graph graph)
{
    private readonly StateTable _seen = new(arena, graph.Shape);
    private readonly List<int> _degrees = [];

    public Round Begin(Gather command)
    {
        _seen.Clear();
        return new GatherRound(graph, _seen, command.Level);
    }

    public Round Begin(RunAhead command) => new RunAheadRound(graph, _seen, _degrees, command);

    private sealed class GatherRound(Graph graph, StateTable seen, long level) : Round
    {
        private long _next = graph.StartOf(level);

        public override bool Produce(Outbox outbox, Tally tally)
        {
            for (var end = Math.Min(graph.Table.Count, _next + Graph.Slice); _next < end; _next++)
            {
                ulong scratch;
                var state = graph.Table.Log.Read(_next, &scratch);
                var words = graph.Shape.WordsOf(state);
                graph.Codec.Write(ref outbox.To(0, words * 8), state, words);
            }
            return _next < graph.Table.Count;
        }

        public override void Receive(byte* at, byte* end, Tally tally) =>
            seen.Add(graph.Codec.ReadAll(at, end, graph.Incoming, out var count), count);
    }

    // record:  | levels since the last record to this shard: varint | out-degree + 1, or 0 if unexpanded: varint | state |
    private sealed class RunAheadRound(Graph graph, StateTable seen, List<int> degrees, RunAhead command) : Round
    {
        private const int SliceLevels = 256;
        private const long MostWords = 1 << 22;

        private readonly long[] _lastSent = new long[graph.Shards];
        private readonly long _gathered = seen.Count;
        private long _levelStart;
        private long _expanded;
        private long _words;
        private long _received;
        private bool _running = graph.Self == 0;

        // Half a run is no state that a checkpoint could describe.
        public override bool CanPause => false;

        public override byte[] Reply => Replies.Of(_expanded);

        public override bool Produce(Outbox outbox, Tally tally)
        {
            for (var i = 0; _running && i < SliceLevels && outbox.Sealed.Count == 0; i++)
            {
                var end = seen.Count;
                _running =
                    end > _levelStart
                    && end - _levelStart <= command.MostWidth
                    && _expanded < command.MostLevels
                    && end - _gathered < command.MostStates
                    && _words < MostWords
                    && ExpandLevel(end);
                if (_expanded > 0)
                {
                    HandOver(end, outbox);
                }
                else if (_running)
                {
                    tally.Transitions += degrees.Sum(degree => (long)degree);
                    tally.Deadlocks += degrees.Count(degree => degree == 0);
                }
                if (_running)
                    (_levelStart, _expanded) = (end, _expanded + 1);
            }
            return _running;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            var incoming = graph.Incoming;
            incoming.Clear();
            while (at < end)
            {
                _received += (long)Varint.Read(ref at);
                var payload = ((ulong)_received << 32) | Varint.Read(ref at);
                graph.Codec.Read(ref at, payload, incoming);
            }
            var before = graph.Table.Count;
            var ids = graph.Identify(add: true);
            for (var i = 0; i < ids.Length; i++)
            {
                if (ids[i] < before)
                    continue;
                var (level, degree) = (
                    command.Level + (long)(incoming.Labels[i] >> 32),
                    (long)(uint)incoming.Labels[i] - 1
                );
                graph.Enter(level, ids[i]);
                tally.States++;
                tally.Depth = Math.Max(tally.Depth, level);
                if (degree < 0)
                    tally.Count++;
                else if (degree == 0)
                    tally.Deadlocks++;
                else
                    tally.Transitions += degree;
            }
        }

        // False if the level is better left to an ordinary round: it has a run-time error, or a great many successors.
        private bool ExpandLevel(long end)
        {
            var successors = graph.Outgoing;
            degrees.Clear();
            for (var id = _levelStart; id < end; )
            {
                successors.Clear();
                for (; id < end && successors.Count < Graph.Slice * 4; id++)
                {
                    ulong scratch;
                    var before = successors.Count;
                    if (!graph.Space.Expand(seen.Log.Read(id, &scratch), successors))
                        return false;
                    degrees.Add(successors.Count - before);
                }
                seen.Add(successors.Targets, successors.Count);
                _words += successors.Words;
                if (_words > 2 * MostWords)
                    return false;
            }
            return true;
        }

        private void HandOver(long end, Outbox outbox)
        {
            for (var id = _levelStart; id < end; id++)
            {
                ulong scratch;
                var state = seen.Log.Read(id, &scratch);
                var words = graph.Shape.WordsOf(state);
                var owner = graph.Owner(state, words);
                ref var at = ref outbox.To(owner, (2 * Varint.MostBytes) + (words * 8));
                Varint.Write(ref at, (ulong)(_expanded - _lastSent[owner]));
                Varint.Write(ref at, _running ? (ulong)degrees[(int)(id - _levelStart)] + 1 : 0);
                graph.Codec.Write(ref at, state, words);
                _lastSent[owner] = _expanded;
            }
        }
    }
}
