using System.Runtime.InteropServices;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Exploration;

/// <summary>Numbers the edges of the explored graph, a portion each round, without ever storing them.</summary>
internal sealed unsafe class Exporter(Graph graph)
{
    private readonly Graph _graph = graph;
    private readonly List<NumberedEdge> _resolved = [];
    private long _next;

    public Round Begin(Export command)
    {
        var reply = Replies.Of<NumberedEdge>(CollectionsMarshal.AsSpan(_resolved));
        _resolved.Clear();
        return new ExportRound(this, command, reply);
    }

    public static byte[] ListStates(Graph graph) =>
        Replies.Of<ulong>([.. Enumerable.Range(0, (int)graph.Table.Count).SelectMany(id => graph.Table.Log.Copy(id))]);

    // record:  | source's number: varint | label: varint | target state |
    private sealed class ExportRound(Exporter owner, Export command, byte[] reply) : Round
    {
        private readonly Graph _graph = owner._graph;
        private long _allowance = command.Edges;

        public override bool CanPause => false;

        public override byte[] Reply => reply;

        private long FirstNumber => command.FirstNumbers[_graph.Self];

        public override bool Produce(Outbox outbox, Tally tally)
        {
            for (
                var end = Math.Min(_graph.Table.Count, owner._next + Graph.Slice);
                owner._next < end && _allowance > 0;
                owner._next++
            )
            {
                _graph.Expand(owner._next);
                var target = _graph.Outgoing.Targets;
                for (var i = 0; i < _graph.Outgoing.Count; i++)
                {
                    var words = _graph.Shape.WordsOf(target);
                    ref var at = ref outbox.To(_graph.Owner(target, words), (2 * Varint.MostBytes) + (words * 8));
                    Varint.Write(ref at, (ulong)(FirstNumber + owner._next));
                    Varint.Write(ref at, _graph.Outgoing.Labels[i]);
                    _graph.Codec.Write(ref at, target, words);
                    target += words;
                }
                tally.Count += _graph.Outgoing.Count;
                _allowance -= _graph.Outgoing.Count;
            }
            return owner._next < _graph.Table.Count && _allowance > 0;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            var first = owner._resolved.Count;
            _graph.Incoming.Clear();
            while (at < end)
            {
                owner._resolved.Add(new NumberedEdge((long)Varint.Read(ref at), Varint.Read(ref at), 0));
                _graph.Codec.Read(ref at, 0, _graph.Incoming);
            }
            var edges = CollectionsMarshal.AsSpan(owner._resolved)[first..];
            var ids = _graph.Identify();
            for (var i = 0; i < ids.Length; i++)
                edges[i] = edges[i] with { Target = FirstNumber + ids[i] };
        }
    }
}
