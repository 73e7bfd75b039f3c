using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// The way from a kernel to all shards, its own among them. Sending never blocks and never drops a record, so it is the
/// kernel that keeps memory bounded: it stops as soon as <see cref="Credit"/> runs out, even in the middle of one
/// state's edges, and goes on when it is called again.
/// </summary>
internal readonly unsafe struct Channel<TRecord, TFormat>(Outbox outbox, TFormat format)
    where TRecord : struct, IRecord<TRecord, TFormat>
    where TFormat : struct
{
    public Credit Credit { get; } = outbox.Credit;

    public bool HasCredit => Credit.IsLeft;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send(ShardId to, TRecord record)
    {
        Debug.Assert(HasCredit, "A kernel sends on without credit.");
        ref var free = ref outbox.Reserve(to, record.MostBytes);
        var writer = new RecordWriter(free);
        record.Write(ref writer, format);

        Debug.Assert(writer.At - free <= record.MostBytes, "A record is longer than it said.");
        free = writer.At;
    }
}

/// <summary>Whether a kernel may send another record. It runs out when a full buffer waits to be sent.</summary>
internal sealed class Credit
{
    public bool IsLeft { get; set; } = true;
}

/// <summary>The records of one batch. They can be gone through more than once.</summary>
internal readonly struct Records<TRecord, TFormat>(RecordReader reader, TFormat format)
    where TRecord : struct, IRecord<TRecord, TFormat>
    where TFormat : struct
{
    /// <summary>For a kernel that has a faster way than one record at a time.</summary>
    public RecordReader Reader => reader;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Enumerator GetEnumerator() => new(reader, format);

    internal struct Enumerator(RecordReader start, TFormat format)
    {
        private RecordReader _reader = start;

        public TRecord Current { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (!_reader.HasMore)
                return false;

            Current = TRecord.Read(ref _reader, format);
            return true;
        }
    }
}
