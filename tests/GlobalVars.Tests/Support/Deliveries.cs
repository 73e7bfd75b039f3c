using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Tests.Support;

internal static unsafe class Deliveries
{
    /// <summary>An outbox of a team that has all shards.</summary>
    public static Outbox NewOutbox(Arena arena, int shards) =>
        new(arena, new Teams(new WorkerShare(Cores: 1, shards)), new TeamId(0));

    /// <summary>Takes the sealed envelopes out of such an outbox, as its exchange would.</summary>
    public static void Deliver(this Outbox outbox, Action<ShardId, RecordReader> receive)
    {
        outbox.AfterProducing();
        for (
            var envelopes = outbox.Envelopes;
            envelopes.Peek(Reach.Near) is { } envelope;
            envelopes.Dequeue(Reach.Near)
        )
        {
            ulong scratch;
            fixed (byte* start = envelope.Buffer)
            {
                for (var next = start; next < start + envelope.Length; next += Parcel.At(next).Bytes)
                    receive(Parcel.At(next).To, Parcel.At(next).NewReader(&scratch));
            }

            envelopes.Recycle(envelope);
        }
    }
}
