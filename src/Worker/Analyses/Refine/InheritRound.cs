using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>A state's branching signature, for a state that has a <c>tau</c> step to it.</summary>
internal readonly unsafe struct InheritedSignature(TauToDirty step, Signature signature)
    : IRecord<InheritedSignature, FixedWidth>
{
    public TauToDirty Step { get; } = step;

    public Signature Signature { get; } = signature;

    public int MostBytes => Step.MostBytes + StateCodec.MostBytes(Signature.Row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static InheritedSignature Read(ref RecordReader reader, FixedWidth format)
    {
        var step = TauToDirty.Read(ref reader, format);
        return new InheritedSignature(step, new Signature(reader.WholeRow(Signature.Shape).Words));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, FixedWidth format)
    {
        Step.Write(ref writer, format);
        writer.WholeRow(Signature.Row);
    }
}

/// <summary>Steps 3 and 4 of <see cref="BranchingSignatures"/>.</summary>
internal sealed class InheritRound(
    BranchingSignatures signatures,
    Partition partition,
    InEdges<PlaceTag> inEdges,
    Sharding sharding,
    Inheritance inheritance
) : ChannelRound<InheritedSignature, FixedWidth>(partition.IdWidth)
{
    // On cycles, the dirty states are first looked through for those that are still waiting.
    private DirtyCursor _dirty = new(partition);

    // The state that was last taken from the queue, and the edges into it that its signature has not gone along yet.
    // Should that grow meanwhile, the state is queued again.
    private StateId _passing;
    private InEdgeCursor<PlaceTag> _untold;

    private bool MayHaveWaiting => inheritance == Inheritance.OnCycles && _dirty.HasMore;

    protected override bool Produce(Channel<InheritedSignature, FixedWidth> channel, Tally tally)
    {
        for (var i = 0; i < Slice && channel.HasCredit; i++)
        {
            if (_untold.HasMore)
            {
                PassBack(channel, _untold);
            }
            else if (MayHaveWaiting)
            {
                if (_dirty.MoveNext())
                    signatures.StopWaiting(_dirty.Current);
            }
            else if (signatures.HasQueued)
            {
                _passing = signatures.TakeQueued();
                tally.SignaturesPassed++;
                PassBack(channel, inEdges.Into(_passing));
            }
            else
            {
                return false;
            }
        }

        return true;
    }

    protected override void Receive(Records<InheritedSignature, FixedWidth> records, Tally tally)
    {
        foreach (var record in records)
        {
            var isInert = partition[record.Step.Source] == record.Step.Block;
            if (isInert)
                signatures.Merge(record.Step.Source, record.Signature, inheritance);
        }
    }

    private void PassBack(Channel<InheritedSignature, FixedWidth> channel, InEdgeCursor<PlaceTag> edges)
    {
        var block = partition[_passing];
        var signature = signatures.Of(_passing);
        while (edges.MoveNext(channel.Credit))
        {
            if (!edges.Tag.IsTau)
                continue;

            var step = new TauToDirty(sharding.Local(edges.Source), block);
            channel.Send(sharding.OwnerOf(edges.Source), new InheritedSignature(step, signature));
        }

        _untold = edges;
    }
}
