using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// A shard's side of the round protocol: order, flow control and the end of a round.
/// <para>
/// Every batch is acknowledged, and a shard sends no more while a window's worth is not. It reports when it is idle and
/// has all its acks. If a batch gives it work after that, it withholds that one ack until it is idle again (Dijkstra
/// and Scholten). So a round is over, with nothing in flight, exactly when every shard has reported.
/// </para>
/// </summary>
internal sealed unsafe class Exchange(Attempt attempt, ShardId self, int shards, Outbox outbox, ITransport transport)
{
    // Half a millisecond.
    private static readonly long TicksPerPump = Stopwatch.Frequency / 2000;

    // By shard: the sequence number of the next batch.
    private readonly long[] _nextToSend = new long[shards];
    private readonly long[] _nextToReceive = new long[shards];

    // Batches that came before their round, or before an earlier batch of their sender.
    private readonly Dictionary<BatchKey, Batch> _early = [];

    private readonly Dictionary<BatchKey, Parcel> _unacknowledged = [];
    private long _unacknowledgedBytes;

    private Round? _round;
    private long _roundNumber;
    private long _deadline;
    private Tally _tally = new();
    private Batch? _withheld;
    private bool _mustReport;
    private bool _mayHaveWork;
    private bool _hasProduced;
    private bool _isAbandoned;

    /// <summary>Grows with everything that this shard does in a round.</summary>
    public long Activity { get; private set; }

    public void Begin(long number, Round round, int milliseconds)
    {
        Debug.Assert(_unacknowledged.Count == 0 && _withheld is null, "The round before is not over.");
        _round = round;
        _roundNumber = number;
        _deadline = Stopwatch.GetTimestamp() + (Stopwatch.Frequency * milliseconds / 1000);
        _mustReport = true;
        _mayHaveWork = true;
        _hasProduced = false;

        if (_early.Count == 0)
            return;

        for (var from = 0; from < shards; from++)
            DeliverFrom(new ShardId(from));
    }

    /// <summary>
    /// Drops what is left of a round that some shard could not finish. Only rounds without batches can follow.
    /// </summary>
    public void Abandon()
    {
        _isAbandoned = true;
        _round = null;
        _withheld = null;
        _tally = new Tally();
        _unacknowledged.Clear();
        _early.Clear();
    }

    public void Take(Batch batch)
    {
        var isStale = batch.Round < _roundNumber || batch.Sequence < _nextToReceive[batch.From.Value];
        if (isStale)
            return;

        _early[new BatchKey(batch.From, batch.Sequence)] = batch;
        DeliverFrom(batch.From);
    }

    public void Take(BatchAck ack)
    {
        if (!_unacknowledged.Remove(new BatchKey(ack.From, ack.Sequence), out var parcel))
            return;

        Activity++;
        _unacknowledgedBytes -= BufferPool.CapacityOf(parcel.Buffer);
        outbox.Recycle(parcel);
        if (ack.Tally is not null)
            _tally.Add(ack.Tally);
    }

    /// <summary>
    /// Works for a short while. Returns true if it should be called again without waiting for a message.
    /// </summary>
    public bool Pump()
    {
        var pumpEnd = Stopwatch.GetTimestamp() + TicksPerPump;
        while (_round is not null && TrySendAll())
        {
            if (_mayHaveWork)
            {
                var now = Stopwatch.GetTimestamp();
                if (now > pumpEnd)
                    return true;

                ProduceOrPause(_round, now);
            }
            else if (!SealRest())
            {
                if (_unacknowledged.Count == 0)
                    Settle(_round);
                break;
            }
        }

        return false;
    }

    // A round always gets one slice, so that it moves on however short its time is.
    private void ProduceOrPause(Round round, long now)
    {
        Activity++;
        if (now > _deadline && _hasProduced && round.CanPause)
        {
            _tally.Unfinished++;
            _mayHaveWork = false;
            return;
        }

        _mayHaveWork = round.Produce(outbox, _tally);
        _hasProduced = true;
    }

    // The shard's own records go first: they may give it more to put into the other buffers.
    private bool SealRest() => !_isAbandoned && (outbox.Seal(self) || outbox.SealAll());

    // False if a parcel has to wait for an ack.
    private bool TrySendAll()
    {
        while (!_isAbandoned && outbox.Peek() is { } parcel)
        {
            if (parcel.To == self)
            {
                Receive(parcel.Padded.Span);
                outbox.Recycle(parcel);
            }
            else if (_unacknowledgedBytes < outbox.Window)
            {
                Send(parcel);
            }
            else
            {
                return false;
            }

            outbox.Dequeue();
        }

        return true;
    }

    private void Send(Parcel parcel)
    {
        var sequence = _nextToSend[parcel.To.Value]++;
        _unacknowledged[new BatchKey(parcel.To, sequence)] = parcel;
        _unacknowledgedBytes += BufferPool.CapacityOf(parcel.Buffer);
        if (transport.IsRemote(parcel.To))
            _tally.WireBytes += parcel.Padded.Length;

        transport.Send(parcel.To, new Batch(attempt, _roundNumber, self, sequence, parcel.Padded));
    }

    private void DeliverFrom(ShardId sender)
    {
        while (_round is not null && TakeNextFrom(sender) is { } batch)
        {
            Receive(batch.Data.Span);

            var wokeThisShard = !_mustReport && _withheld is null;
            if (wokeThisShard)
                _withheld = batch;
            else
                Acknowledge(batch, tally: null);
        }
    }

    private Batch? TakeNextFrom(ShardId sender)
    {
        var next = new BatchKey(sender, _nextToReceive[sender.Value]);
        if (!_early.TryGetValue(next, out var batch) || batch.Round != _roundNumber)
            return null;

        _early.Remove(next);
        _nextToReceive[sender.Value]++;
        return batch;
    }

    private void Receive(ReadOnlySpan<byte> padded)
    {
        Activity++;
        _mayHaveWork = true;

        ulong scratch;
        fixed (byte* start = padded)
        {
            var end = start + padded.Length - Batch.Padding;
            _round!.Receive(new RecordReader(start, end, &scratch), _tally);
        }
    }

    private void Acknowledge(Batch batch, Tally? tally) =>
        transport.Send(batch.From, new BatchAck(attempt, self, batch.Sequence, tally));

    // The shard is idle, and has all its acks.
    private void Settle(Round round)
    {
        if (_mustReport)
            transport.Report(_roundNumber, _tally, round.Reply);
        else if (_withheld is not null)
            Acknowledge(_withheld, _tally);
        else
            return;

        _mustReport = false;
        _withheld = null;
        _tally = new Tally();
    }

    /// <param name="Peer">The other shard, whichever way the batch goes.</param>
    private readonly record struct BatchKey(ShardId Peer, long Sequence);
}
