using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>
/// Either a state's branching signature, for a state that has a <c>tau</c> step to it, or a <see cref="SharedSet"/>
/// that such a signature will refer to.
/// <code>
/// | 0: 1 byte | TauToDirty | sender: varint | signature |      or      | 1: 1 byte | SharedSet |
/// </code>
/// </summary>
internal readonly unsafe struct InheritRecord : IRecord<InheritRecord, FixedWidth>
{
    private readonly SetId _sharedId;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public InheritRecord(TauToDirty step, ShardId sender, Signature signature)
    {
        Step = step;
        Sender = sender;
        Set = signature;
    }

    public InheritRecord(SharedSet shared)
    {
        IsShared = true;
        _sharedId = shared.Id;
        Sender = shared.Sender;
        Set = shared.Set;
    }

    public bool IsShared { get; }

    public TauToDirty Step { get; }

    public ShardId Sender { get; }

    public Signature Set { get; }

    public SharedSet Shared => new(Sender, _sharedId, Set);

    // A shared set is no longer.
    public int MostBytes => sizeof(byte) + Step.MostBytes + Varint.MostBytes + StateCodec.MostBytes(Set.Row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static InheritRecord Read(ref RecordReader reader, FixedWidth format)
    {
        var isShared = reader.Byte() != 0;
        if (isShared)
            return new InheritRecord(SharedSet.Read(ref reader, default));

        var step = TauToDirty.Read(ref reader, format);
        var sender = new ShardId((int)reader.Varint());
        return new InheritRecord(step, sender, new Signature(reader.WholeRow(Signature.Shape).Words));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, FixedWidth format)
    {
        writer.Byte(IsShared ? (byte)1 : (byte)0);
        if (IsShared)
        {
            Shared.Write(ref writer, default);
            return;
        }

        Step.Write(ref writer, format);
        writer.Varint((ulong)Sender.Value);
        writer.WholeRow(Set.Row);
    }
}
