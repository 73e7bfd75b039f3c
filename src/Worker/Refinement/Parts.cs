using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Refinement;

/// <summary>The states of one shard that have one signature, as a chain through <see cref="Parts.Members"/>.</summary>
internal record struct Group(uint Size, uint LastMember);

/// <summary>All states with one signature, at the shard that its hash names.</summary>
/// <param name="Block">The block that they are to be in, once it is known.</param>
internal record struct Part(long Size, long Block = -1);

/// <summary>A group that belongs to a part, and waits to hear its block.</summary>
internal readonly record struct Request(uint Part, uint Group, int Shard);

/// <summary>One round's signatures. A signature includes the state's block, so equal ones are a part of that block.</summary>
internal sealed unsafe class Parts(Arena arena, Graph graph, Partition partition)
{
    private readonly StateTable _local = new(arena, StateShape.Signature);
    private readonly Signature _signature = new();
    private readonly Graph _graph = graph;
    private readonly Partition _partition = partition;
    private uint[] _ids = [];

    public NativeList<(uint State, uint Previous)> Members { get; } = new(arena);

    public NativeList<Group> Groups { get; } = new(arena);

    public StateTable Signatures { get; } = new(arena, StateShape.Signature);

    /// <summary>By the id of their signature.</summary>
    public NativeList<Part> Owned { get; } = new(arena);

    public NativeList<Request> Requests { get; } = new(arena);

    /// <param name="sign">Puts a state's pairs, sorted, into the buffer.</param>
    public Round Sign(Action<long, Signature> sign, byte[] reply)
    {
        _local.Clear();
        Signatures.Clear();
        Members.Clear();
        Groups.Clear();
        Owned.Clear();
        Requests.Clear();
        return new SignRound(this, sign, reply);
    }

    private ReadOnlySpan<uint> Intern(StateTable table, Successors signatures)
    {
        if (_ids.Length < signatures.Count)
            _ids = new uint[signatures.Count * 2];
        fixed (uint* ids = _ids)
            table.Add(signatures.Targets, signatures.Count, ids);
        return _ids.AsSpan(0, signatures.Count);
    }

    private void GroupSome(Action<long, Signature> sign)
    {
        var (buffer, dirty) = (_graph.Outgoing, _partition.Dirty);
        buffer.Clear();
        for (var i = 0; i < Graph.Slice && dirty.Count > 0; i++)
        {
            var state = dirty.Pop();
            _partition.Flags[state] &= ~StateFlags.Dirty;
            if (_partition.IsAlone(state))
                continue;
            _signature.Clear();
            sign(state, _signature);
            _signature.Encode(_partition[state], state, buffer);
        }
        var groups = Intern(_local, buffer);
        for (var i = 0; i < groups.Length; i++)
        {
            if (groups[i] == Groups.Count)
                Groups.Add(default);
            ref var group = ref Groups[groups[i]];
            Members.Add(((uint)buffer.Labels[i], group.LastMember));
            group = new Group(group.Size + 1, (uint)Members.Count - 1);
        }
    }

    // record:  | shard | group | size | signature |        the first three are varints
    private sealed class SignRound(Parts parts, Action<long, Signature> sign, byte[] reply) : Round
    {
        private readonly StateCodec _codec = new(StateShape.Signature);
        private long _sent;

        public override byte[] Reply => reply;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            if (parts._partition.Dirty.Count > 0)
            {
                parts.GroupSome(sign);
                return true;
            }
            for (var end = Math.Min(parts.Groups.Count, _sent + Graph.Slice); _sent < end; _sent++)
            {
                var signature = parts._local.Log.Wide(_sent);
                var words = _codec.Shape.WordsOf(signature);
                ref var at = ref outbox.To(parts._graph.Owner(signature, words), (3 * Varint.MostBytes) + (words * 8));
                Varint.Write(ref at, (ulong)parts._graph.Self);
                Varint.Write(ref at, (ulong)_sent);
                Varint.Write(ref at, parts.Groups[_sent].Size);
                _codec.Write(ref at, signature, words);
            }
            return _sent < parts.Groups.Count;
        }

        public override void Receive(byte* at, byte* end, Tally tally)
        {
            var (buffer, first) = (parts._graph.Incoming, parts.Requests.Count);
            buffer.Clear();
            while (at < end)
            {
                parts.Requests.Add(
                    new Request(Shard: (int)Varint.Read(ref at), Group: (uint)Varint.Read(ref at), Part: 0)
                );
                _codec.Read(ref at, Varint.Read(ref at), buffer);
            }
            var ids = parts.Intern(parts.Signatures, buffer);
            for (var i = 0; i < ids.Length; i++)
            {
                if (ids[i] == parts.Owned.Count)
                    parts.Owned.Add(new Part(0));
                parts.Owned[ids[i]].Size += (long)buffer.Labels[i];
                parts.Requests[first + i] = parts.Requests[first + i] with { Part = ids[i] };
            }
        }
    }
}
