using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Refinement;

/// <summary>
/// Numbers the parts that did not keep their block, moves their states, and tells the predecessors, which become dirty.
/// <code>
/// record:  | Assign or AssignAlone | group: varint | block |     or     | Tell | news, as in OutEdges |
/// </code>
/// </summary>
/// <param name="isBranching">Then a state that moves is dirty too: its inert steps may have changed.</param>
internal sealed unsafe class SplitRound(
    Graph graph,
    Partition partition,
    Parts parts,
    OutEdges outEdges,
    InEdges inEdges,
    NativeList<SplitRound.Assignment> assignments,
    long round,
    bool isBranching
) : Round
{
    public const byte Tell = 0;

    private const byte Assign = 1;
    private const byte AssignAlone = 2;

    private long _answered;

    public override bool Produce(Outbox outbox, Tally tally)
    {
        for (var i = 0; i < Graph.Slice && outbox.Sealed.Count == 0; i++)
        {
            if (assignments.Count > 0)
                MoveOne(outbox);
            else if (_answered < parts.Requests.Count)
                Answer(parts.Requests[_answered++], outbox, tally);
            else
                return false;
        }
        return true;
    }

    public override void Receive(byte* at, byte* end, Tally tally)
    {
        while (at < end)
        {
            var kind = *at++;
            if (kind == Tell)
                outEdges.Hear(ref at, inEdges);
            else
                assignments.Add(
                    new Assignment((uint)Varint.Read(ref at), kind == AssignAlone, (long)partition.Id.Read(ref at))
                );
        }
        outEdges.Absorb();
    }

    private void Answer(Request request, Outbox outbox, Tally tally)
    {
        ref var part = ref parts.Owned[request.Part];
        var old = Signature.BlockOf(parts.Signatures.Log.Wide(request.Part));
        if (part.Block < 0)
        {
            part.Block = graph.Ids.Of(graph.Self, partition.Owned.Count);
            partition.Owned.Add(new BlockRecord(part.Size, old, round));
            tally.Count++;
        }
        if (part.Block == old && part.Size > 1)
            return;
        ref var at = ref outbox.To(request.Shard, 3 * sizeof(long));
        *at++ = part.Size == 1 ? AssignAlone : Assign;
        Varint.Write(ref at, request.Group);
        partition.Id.Write(ref at, (ulong)part.Block);
    }

    private void MoveOne(Outbox outbox)
    {
        var (number, isAlone, block) = assignments[assignments.Count - 1];
        ref var group = ref parts.Groups[number];
        var (state, previous) = parts.Members[group.LastMember];
        if ((group = new Group(group.Size - 1, previous)).Size == 0)
            assignments.Pop();
        if (isAlone)
            partition.Flags[state] |= StateFlags.Alone;
        if (partition[state] == block)
            return;
        partition[state] = block;
        if (isBranching)
            partition.MarkDirty(state);
        outEdges.Tell(state, inEdges, outbox, Tell);
    }

    internal readonly record struct Assignment(uint Group, bool IsAlone, long Block);
}
