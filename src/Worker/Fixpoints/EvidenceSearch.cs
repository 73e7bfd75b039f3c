using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Fixpoints;

/// <summary>
/// Breadth-first search through pairs of a state and a node, forwards from the one to explain and among those that may
/// have the value in question. A step costs one level and moving between nodes none, so the first goal is a nearest.
/// </summary>
internal sealed unsafe class EvidenceSearch(
    Arena arena,
    Graph graph,
    EquationSystem system,
    Solution solution,
    Observations observations,
    EvidenceMap map,
    bool isExact
)
{
    private readonly PairSet _arrived = new(arena, system.Nodes.Length, solution.Words);
    private readonly PairSet _visited = new(arena, system.Nodes.Length, solution.Words);
    private readonly NativeList<Move> _moves = new(arena);
    private readonly NativeList<long> _levelStarts = new(arena);
    private readonly Stack<NativeList<uint>> _spareLists = new();
    private readonly Stack<int> _pending = new();
    private readonly Graph _graph = graph;
    private SortedDictionary<int, NativeList<uint>> _arrivals = [];

    public SearchGoal Goal => map.Goal;

    public void Start(StartSearch command)
    {
        _arrived.Clear();
        _visited.Clear();
        _moves.Clear();
        _levelStarts.Clear();
        foreach (var list in _arrivals.Values)
            Recycle(list);
        _arrivals.Clear();
        if (StateHash.Owner(command.State, _graph.Shards) == _graph.Self)
            ArrivalsAt(command.Node).Add(_graph.Table.Find(command.State));
    }

    public Round NextLevel()
    {
        _levelStarts.Add(_moves.Count);
        (var entering, _arrivals) = (_arrivals, []);
        return new LevelRound(this, entering);
    }

    public Round Back(SearchBack command) => new StepRound<Found?>(Predecessors(command), least => least?.ToReply());

    private bool Has(int node, uint id, bool optimistic) => Bits.Has(solution.Of(node, optimistic && !isExact), id);

    private bool IsCertain(int node, uint id) => Has(node, id, optimistic: !map.Value) == map.Value;

    private bool IsOpen(int node, uint id) =>
        Has(node, id, optimistic: map.Value) == map.Value && (Goal != SearchGoal.Fault || !IsCertain(node, id));

    private NativeList<uint> ArrivalsAt(int node) =>
        _arrivals.TryGetValue(node, out var list)
            ? list
            : _arrivals[node] = _spareLists.TryPop(out var spare) ? spare : new NativeList<uint>(arena);

    private void Recycle(NativeList<uint> list)
    {
        list.Clear();
        _spareLists.Push(list);
    }

    // Goes through the nodes of one state from the one at which the search entered it.
    private void Enter(uint id, int entry, ref Found? goal, Tally tally)
    {
        var isStart = _levelStarts.Count == 1;
        for (_pending.Push(entry); _pending.TryPop(out var node); isStart = false)
        {
            if (!IsOpen(node, id))
                continue;
            var (equation, next) = (system.Nodes[node], map.Next[node]);
            var isFaulty = equation.Moves && ((observations.Faulty(id >> 6) >> (int)id) & 1) != 0;
            if (next is null || (map.IsAnchor(node) && !isStart) || (isFaulty && Goal == SearchGoal.Fault))
            {
                ulong scratch;
                var state = _graph.Table.Log.Read(id, &scratch);
                if (Goal == SearchGoal.Fault || IsCertain(node, id))
                    Found.Offer(
                        ref goal,
                        new ReadOnlySpan<ulong>(state, _graph.Shape.WordsOf(state)),
                        (ulong)entry,
                        node
                    );
                else
                    tally.Faults++;
            }
            else if (map.IsAnchor(node) || _visited.Add(node, id))
            {
                if (equation.Moves ? isFaulty || id >= observations.Horizon : !SideConditionsHold(equation, next, id))
                    tally.Faults++;
                else if (equation.Moves)
                    _moves.Add(new Move(id, node, entry));
                else
                    for (var i = 0; i < next.Length; i++)
                        _pending.Push(next[i]);
            }
        }
    }

    private bool SideConditionsHold(Equation equation, int[] next, uint id)
    {
        if (Goal == SearchGoal.Fault || equation.NeedsOneFor(map.Value))
            return true;
        foreach (var operand in equation.Operands)
        {
            if (operand != next[0] && !IsCertain(operand, id))
                return false;
        }
        return true;
    }

    // record:  | node: varint | state |
    private void Send(Move move, Outbox outbox, Tally tally)
    {
        var (steps, labels) = (_graph.Outgoing, observations.FilterOf(move.Node));
        _graph.Expand(move.State);
        var target = steps.Targets;
        for (var i = 0; i < steps.Count; i++, target += _graph.Shape.WordsOf(target))
        {
            if (!labels.Matches(steps.Labels[i]))
                continue;
            var words = _graph.Shape.WordsOf(target);
            ref var at = ref outbox.To(_graph.Owner(target, words), Varint.MostBytes + (words * 8));
            Varint.Write(ref at, (ulong)system.Operands(move.Node)[0]);
            _graph.Codec.Write(ref at, target, words);
            tally.Count++;
        }
    }

    private IEnumerable<Found?> Predecessors(SearchBack command)
    {
        Found? least = null;
        for (var i = _levelStarts[command.Level]; i < _levelStarts[command.Level + 1]; i++)
        {
            var move = _moves[i];
            if (
                system.Operands(move.Node)[0] == command.Node
                && _graph.LeastLabel(move.State, command.State, observations.FilterOf(move.Node)) is { } label
            )
                Found.Offer(ref least, _graph.Table.Log.Copy(move.State), label, move.Entry);
            if (i % Graph.Slice == 0)
                yield return least;
        }
        yield return least;
    }

    private readonly record struct Move(uint State, int Node, int Entry);

    // Entries are taken in the order of their nodes, so the path within a state does not depend on timing.
    private sealed class LevelRound(EvidenceSearch search, SortedDictionary<int, NativeList<uint>> entering) : Round
    {
        private readonly Queue<KeyValuePair<int, NativeList<uint>>> _entering = new(entering);
        private long _nextMove = search._moves.Count;
        private Found? _goal;

        public override byte[]? Reply => _goal?.ToReply();

        public override bool Produce(Outbox outbox, Tally tally)
        {
            if (_entering.TryPeek(out var next))
            {
                for (var i = 0; i < Graph.Slice && next.Value.Count > 0; i++)
                    search.Enter(next.Value.Pop(), next.Key, ref _goal, tally);
                if (next.Value.Count == 0)
                    search.Recycle(_entering.Dequeue().Value);
                return true;
            }
            for (var i = 0; i < Graph.Slice && _goal is null && _nextMove < search._moves.Count; i++)
                search.Send(search._moves[_nextMove++], outbox, tally);
            return _goal is null && _nextMove < search._moves.Count;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            var graph = search._graph;
            graph.Incoming.Clear();
            while (at < end)
                graph.Codec.Read(ref at, Varint.Read(ref at), graph.Incoming);
            var ids = graph.Identify();
            for (var i = 0; i < ids.Length; i++)
            {
                var node = (int)graph.Incoming.Labels[i];
                if (search.IsOpen(node, ids[i]) && search._arrived.Add(node, ids[i]))
                    search.ArrivalsAt(node).Add(ids[i]);
            }
        }
    }
}
