using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Refinement;

/// <summary>
/// Branching signatures: a state's own steps that are not inert, and the signatures of its inert successors.
/// A dirty state starts afresh, so nothing stale survives on a tau cycle. A clean successor need not be asked: it still
/// has the signature that the whole block had in the last round, and that is the dirty state's own last one.
/// </summary>
internal sealed unsafe class InertSignatures
{
    private readonly Graph _graph;
    private readonly Partition _partition;
    private readonly OutEdges _out;
    private readonly InEdges _in;
    private readonly Arena[] _arenas;
    private readonly uint* _current;
    private readonly uint* _dirtySuccessors;
    private readonly NativeList<uint> _queue;
    private readonly Signature _signature = new();
    private readonly Successors _encoded = new();
    private StateTable _table;

    public InertSignatures(Arena arena, Graph graph, Partition partition, OutEdges outEdges, InEdges inEdges)
    {
        (_graph, _partition, _out, _in, _arenas, _queue) = (
            graph,
            partition,
            outEdges,
            inEdges,
            [arena.NewChild(), arena.NewChild()],
            new(arena)
        );
        _current = arena.Allocate<uint>(graph.Table.Count);
        _dirtySuccessors = arena.Allocate<uint>(graph.Table.Count);
        _table = new StateTable(_arenas[0], StateShape.Signature);
        Intern();
    }

    public ulong* Of(long state) => _table.Log.Wide(_current[state]);

    public Round Begin(FollowInert command)
    {
        if (command.All && command.Phase == InertPhase.Dirty)
            _partition.MarkAllDirty();
        if (command.Phase == InertPhase.Prime && _table.Count > (2 * _graph.Table.Count) + 1024)
            DropUnused();
        return new PhaseRound(this, command.Phase);
    }

    private uint Intern()
    {
        uint id;
        _signature.Normalise();
        _encoded.Clear();
        _signature.Encode(0, 0, _encoded);
        _table.Add(_encoded.Targets, 1, &id);
        _signature.Clear();
        return id;
    }

    private void DropUnused()
    {
        var kept = new StateTable(_arenas[1], StateShape.Signature);
        for (var state = 0L; state < _graph.Table.Count; state++)
            kept.Add(Of(state), 1, _current + state);
        _arenas[0].Free();
        (_table, _arenas[0], _arenas[1]) = (kept, _arenas[1], _arenas[0]);
    }

    private void Enqueue(uint state)
    {
        if ((_partition.Flags[state] & StateFlags.Queued) == 0)
            _queue.Add(state);
        _partition.Flags[state] |= StateFlags.Queued;
    }

    // record:  | position of the source: 4 bytes | block | signature, unless this only says "dirty" |
    private void SendBack(uint state, bool withSignature, Outbox outbox)
    {
        var words = withSignature ? StateShape.Signature.WordsOf(Of(state)) : 0;
        for (var edge = _in.Into(state, out var end); edge < end; )
        {
            var from = (long)_in.Source.Read(ref edge);
            if ((_in.Tag.Read(ref edge) & 1) == 0)
                continue;
            ref var at = ref outbox.To(_graph.Ids.Shard(from), (words + 2) * 8);
            Narrow.Position.Write(ref at, (ulong)_graph.Ids.Position(from));
            _partition.Id.Write(ref at, (ulong)_partition[state]);
            new StateCodec(StateShape.Signature).Write(ref at, Of(state), words);
        }
    }

    private void Visit(InertPhase phase, uint state, Outbox outbox, Tally tally)
    {
        if (phase == InertPhase.Dirty)
        {
            SendBack(state, withSignature: false, outbox);
        }
        else if (phase == InertPhase.Prime)
        {
            if (_out.AddSteps(state, skipInert: true, _signature) > _dirtySuccessors[state])
                _signature.AddAll(Of(state));
            _current[state] = Intern();
            if (_dirtySuccessors[state] == 0)
                Enqueue(state);
            tally.Count++;
        }
        else if (phase == InertPhase.Cyclic && _dirtySuccessors[state] > 0)
        {
            _dirtySuccessors[state] = 0;
            Enqueue(state);
        }
    }

    private void Hear(InertPhase phase, uint state, ulong* signature)
    {
        if (phase == InertPhase.Dirty)
        {
            _dirtySuccessors[state]++;
            _partition.MarkDirty(state);
            return;
        }
        var (before, words) = (_current[state], StateShape.Signature.WordsOf(signature));
        if (!WideKey.Equal(_table.Log, before, signature, words))
        {
            _signature.AddAll(Of(state));
            _signature.AddAll(signature);
            _current[state] = Intern();
        }
        if (phase == InertPhase.Acyclic ? --_dirtySuccessors[state] == 0 : _current[state] != before)
            Enqueue(state);
    }

    private sealed class PhaseRound(InertSignatures owner, InertPhase phase) : Round
    {
        private long _visited;

        private bool HasQueue => phase >= InertPhase.Acyclic && owner._queue.Count > 0;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            var (partition, dirty) = (owner._partition, owner._partition.Dirty);
            for (var i = 0; i < Graph.Slice && outbox.Sealed.Count == 0 && (_visited < dirty.Count || HasQueue); i++)
            {
                if (_visited < dirty.Count)
                {
                    if (dirty[_visited++] is var state && !partition.IsAlone(state))
                        owner.Visit(phase, state, outbox, tally);
                    continue;
                }
                var next = owner._queue.Pop();
                partition.Flags[next] &= ~StateFlags.Queued;
                owner.SendBack(next, withSignature: true, outbox);
                tally.Count++;
            }
            return _visited < dirty.Count || HasQueue;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            while (at < end)
            {
                var (state, block) = ((uint)Narrow.Position.Read(ref at), (long)owner._partition.Id.Read(ref at));
                if (owner._partition[state] == block)
                    owner.Hear(phase, state, (ulong*)at);
                if (phase != InertPhase.Dirty)
                    at += StateShape.Signature.WordsOf((ulong*)at) * 8;
            }
        }
    }
}
