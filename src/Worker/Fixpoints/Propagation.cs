using System.Numerics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Fixpoints;

/// <summary>
/// Solves equations of one kind of fixpoint. Every bit starts at the fixpoint's own value and flips at most once, and
/// each flip is passed once along each edge into its state: linear in the edges. A modality that needs all its
/// successors to flip counts them down. It can start from bits that a checkpoint caught half way.
/// </summary>
internal sealed unsafe class Propagation
{
    private const int SliceWords = 64;

    private readonly Graph _graph;
    private readonly Solution _solution;
    private readonly Observations _observations;
    private readonly Member[] _members;
    private readonly ulong _start;
    private readonly bool _optimistic;
    private readonly Narrow _memberNumber;

    // Words with flips that are still to be passed on: to nodes of the same state, and for a modality to predecessors.
    private readonly NativeList<(int Member, uint Word)> _flipped;
    private readonly NativeList<(int Member, uint Word)> _outbound;

    public Propagation(
        Arena arena,
        Graph graph,
        EquationSystem system,
        Solution solution,
        Observations observations,
        Solve command
    )
    {
        (_graph, _solution, _observations, _optimistic) = (graph, solution, observations, command.Optimistic);
        (_start, _memberNumber) = (command.Greatest ? ulong.MaxValue : 0, Narrow.UpTo((ulong)command.Nodes.Length));
        (_flipped, _outbound) = (new(arena), new(arena));
        var parents = command
            .Nodes.Index()
            .SelectMany(n => system.Operands(n.Item).Select(o => (Operand: o, Member: n.Index)))
            .ToLookup(e => e.Operand, e => e.Member);
        _members =
        [
            .. command
                .Nodes.Select((node, number) => (Node: node, Number: number, Equation: system.Nodes[node]))
                .Select(m => new Member
                {
                    Number = m.Number,
                    Equation = m.Equation,
                    NeedsOne = m.Equation.NeedsOneFor(!command.Greatest),
                    Parents = [.. parents[m.Node]],
                    HasFixedOperand = m.Equation.Moves && Array.BinarySearch(command.Nodes, m.Equation.Operands[0]) < 0,
                    Labels = m.Equation.Moves ? observations.FilterOf(m.Node) : null,
                    Values = solution.Of(m.Node, _optimistic),
                    Flipped = arena.Allocate<ulong>(solution.Words),
                    Outbound = m.Equation.Moves ? arena.Allocate<ulong>(solution.Words) : null,
                    Waiting =
                        m.Equation.Moves && !m.Equation.NeedsOneFor(!command.Greatest)
                            ? arena.Allocate<uint>(observations.Horizon)
                            : null,
                }),
        ];
    }

    /// <summary>Does all that needs no edges.</summary>
    public Round Prepare() => new PrepareRound(this);

    public Round Spread(InEdges edges) => new SpreadRound(this, edges);

    private void Seed(long word, Member[] counting)
    {
        var (valid, unknown) = (Bits.Below(_solution.States, word), _observations.Unknown(word));
        foreach (var member in _members)
        {
            Mark(member.Flipped, _flipped, member, word, (member.Values[word] ^ _start) & valid);
            if (member.HasFixedOperand)
                Mark(
                    member.Outbound,
                    _outbound,
                    member,
                    word,
                    (_solution.Of(member.Equation.Operands[0], _optimistic)[word] ^ _start) & valid
                );
            Flip(
                member,
                word,
                !member.Equation.Moves ? Combined(member, word)
                    : _optimistic == (_start == 0) ? unknown & valid
                    : 0
            );
        }
        for (var known = counting.Length == 0 ? 0 : ~unknown; known != 0; known &= known - 1)
        {
            var (id, steps) = ((word << 6) + BitOperations.TrailingZeroCount(known), _graph.Outgoing);
            _graph.Expand(id);
            foreach (var member in counting)
            {
                var count = 0U;
                for (var i = 0; i < steps.Count; i++)
                    count += member.Labels!.Matches(steps.Labels[i]) ? 1U : 0;
                if ((member.Waiting[id] = count) == 0)
                    Flip(member, word, 1UL << (int)id);
            }
        }
    }

    private ulong Combined(Member member, long word) =>
        (_solution.Combine(member.Equation, word, _optimistic) ^ _start) & Bits.Below(_solution.States, word);

    private void Flip(Member member, long word, ulong states)
    {
        states &= ~(member.Values[word] ^ _start);
        member.Values[word] ^= states;
        Mark(member.Flipped, _flipped, member, word, states);
    }

    private static void Mark(ulong* set, NativeList<(int, uint)> words, Member member, long word, ulong states)
    {
        if (states != 0 && set[word] == 0)
            words.Add((member.Number, (uint)word));
        set[word] |= states;
    }

    private void PassOnLocally()
    {
        while (_flipped.Count > 0)
        {
            var (number, word) = _flipped.Pop();
            var member = _members[number];
            (var states, member.Flipped[word]) = (member.Flipped[word], 0);
            foreach (var parentNumber in member.Parents)
            {
                var parent = _members[parentNumber];
                if (parent.Equation.Moves)
                    Mark(parent.Outbound, _outbound, parent, word, states);
                else
                    Flip(parent, word, parent.NeedsOne ? states : Combined(parent, word));
            }
        }
    }

    private sealed class Member
    {
        public required int Number;
        public required Equation Equation;
        public required bool NeedsOne;
        public required bool HasFixedOperand;
        public required int[] Parents;
        public required LabelFilter? Labels;
        public required ulong* Values;
        public required ulong* Flipped;
        public required ulong* Outbound;

        /// <summary>For each state, the successors that have not flipped yet.</summary>
        public required uint* Waiting;
    }

    private sealed class PrepareRound(Propagation p) : Round
    {
        private readonly Member[] _counting = Array.FindAll(p._members, m => m.Waiting is not null);
        private long _word;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            for (var end = Math.Min(p._solution.Words, _word + SliceWords); _word < end; _word++)
                p.Seed(_word, _counting);
            p.PassOnLocally();
            if (_word < p._solution.Words)
                return true;
            tally.Count += p._outbound.Count;
            return false;
        }
    }

    // record:  | position of the source on its shard: 4 bytes | the modality whose operand flipped in a successor |
    private sealed class SpreadRound(Propagation p, InEdges edges) : Round
    {
        public override bool Produce(Outbox outbox, Tally tally)
        {
            var (source, tag, ids, memberNumber) = (edges.Source, edges.Tag, p._graph.Ids, p._memberNumber);
            p.PassOnLocally();
            for (var words = 0; words < SliceWords && p._outbound.Count > 0 && outbox.Sealed.Count == 0; words++)
            {
                var (number, word) = p._outbound.Pop();
                var member = p._members[number];
                (var states, member.Outbound[word]) = (member.Outbound[word], 0);
                for (; states != 0; states &= states - 1)
                {
                    for (
                        var edge = edges.Into(((long)word << 6) + BitOperations.TrailingZeroCount(states), out var end);
                        edge < end;

                    )
                    {
                        var from = (long)source.Read(ref edge);
                        if (!member.Labels!.Matches(tag.Read(ref edge)))
                            continue;
                        ref var at = ref outbox.To(ids.Shard(from), 2 * sizeof(uint));
                        Narrow.Position.Write(ref at, (ulong)ids.Position(from));
                        memberNumber.Write(ref at, (ulong)number);
                    }
                }
            }
            return p._outbound.Count > 0;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            var (members, memberNumber, start) = (p._members, p._memberNumber, p._start != 0);
            while (at < end)
            {
                var id = (long)Narrow.Position.Read(ref at);
                var member = members[memberNumber.Read(ref at)];
                if (Bits.Has(member.Values, id) == start && (member.NeedsOne || --member.Waiting[id] == 0))
                    p.Flip(member, id >> 6, 1UL << (int)id);
            }
        }
    }
}
