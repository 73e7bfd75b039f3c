using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>Tells a state that the operand of a modality has flipped in one of its successors.</summary>
/// <param name="Modality">A member of the <see cref="Propagation"/>. The format is the width of its number.</param>
internal readonly record struct SuccessorFlip(StateId State, int Modality) : IRecord<SuccessorFlip, FixedWidth>
{
    public int MostBytes => sizeof(uint) + sizeof(int);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SuccessorFlip Read(ref RecordReader reader, FixedWidth format) =>
        new(reader.State(), (int)reader.Fixed(format));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, FixedWidth format)
    {
        writer.State(State);
        writer.Fixed(format, (ulong)Modality);
    }
}

/// <summary>Passes the flips of a <see cref="Propagation"/> backwards along the edges, until none is left.</summary>
internal sealed class PropagateRound(Propagation propagation, InEdges<LabelTag> inEdges, Sharding sharding)
    : ChannelRound<SuccessorFlip, FixedWidth>(FixedWidth.UpTo((ulong)propagation.Members))
{
    private const int SliceWords = 64;

    // What is left of the word that was last taken from the worklist, and of the edges into the state last taken from
    // it.
    private Worklist.Work _word;
    private InEdgeCursor<LabelTag> _edges;

    private bool IsWithinWord => _word.States != Bits.None || _edges.HasMore;

    protected override bool Produce(Channel<SuccessorFlip, FixedWidth> channel, Tally tally)
    {
        propagation.PassOnLocally();
        for (var words = 0; words < SliceWords && channel.HasCredit; words++)
        {
            if (!IsWithinWord)
            {
                if (propagation.Outbound.IsEmpty)
                    propagation.PassOnLocally();
                if (propagation.Outbound.IsEmpty)
                    break;

                _word = propagation.Outbound.Take();
            }

            TellPredecessors(channel);
        }

        propagation.PassOnLocally();
        return IsWithinWord || !propagation.Outbound.IsEmpty;
    }

    protected override void Receive(Records<SuccessorFlip, FixedWidth> records, Tally tally)
    {
        foreach (var flip in records)
            propagation.SuccessorFlipped(flip.Modality, flip.State);
    }

    private void TellPredecessors(Channel<SuccessorFlip, FixedWidth> channel)
    {
        var (modality, word, states) = _word;
        var labels = propagation.LabelsOf(modality);
        var edges = _edges;
        while (true)
        {
            while (edges.MoveNext(channel.Credit))
            {
                if (!labels.Matches(edges.Tag.Label))
                    continue;

                // Through the channel, each step along a chain would be a batch.
                if (sharding.Count == 1)
                    propagation.SuccessorFlipped(modality, sharding.Local(edges.Source));
                else
                    channel.Send(
                        sharding.OwnerOf(edges.Source),
                        new SuccessorFlip(sharding.Local(edges.Source), modality)
                    );
            }

            if (edges.HasMore || states == Bits.None)
                break;

            edges = inEdges.Into(Bits.TakeFirst(word, ref states));
        }

        _word = _word with { States = states };
        _edges = edges;
    }
}
