using System.Diagnostics;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Rounds;

/// <summary>Where an <see cref="Exchange"/> sends its messages.</summary>
internal interface IPost
{
    bool IsRemote(int shard);

    void ToShard(int shard, IJobMessage message);

    void Report(long round, Tally tally, byte[]? reply);
}

/// <summary>
/// A shard's side of the round protocol: order, flow control and the end of a round.
/// Every batch is acknowledged, and a shard stops producing while too many are not. It reports when it is idle and has
/// all its acks. If a batch gives it work after that, it withholds that one ack until it is idle again (Dijkstra and
/// Scholten), so a round is over, with nothing in flight, exactly when every shard has reported.
/// </summary>
internal sealed unsafe class Exchange(Attempt attempt, int self, int shards, IPost post)
{
    private static readonly long SliceTicks = Stopwatch.Frequency / 2000;

    private readonly long[] _sent = new long[shards];
    private readonly long[] _received = new long[shards];
    private readonly Dictionary<(int From, long Sequence), Batch> _early = [];
    private readonly Dictionary<(int To, long Sequence), byte[]> _inFlight = [];
    private Outbox _outbox = new(shards);
    private Round? _round;
    private Tally _tally = new();
    private Batch? _withheld;
    private long _deadline;
    private bool _mustReport;
    private bool _mayHaveWork;
    private bool _hasProduced;

    public long RoundNumber { get; private set; }

    public long Activity { get; private set; }

    public void Begin(long number, Round round, int milliseconds)
    {
        (RoundNumber, _round, _mustReport, _mayHaveWork, _hasProduced) = (number, round, true, true, false);
        _deadline = Stopwatch.GetTimestamp() + (Stopwatch.Frequency * milliseconds / 1000);
        if (_early.Count == 0)
            return;
        for (var from = 0; from < shards; from++)
            Deliver(from);
    }

    /// <summary>Drops what is left of a round that another shard could not finish.</summary>
    public void Abandon()
    {
        (_round, _withheld, _tally, _outbox) = (null, null, new Tally(), new Outbox(shards));
        _inFlight.Clear();
        _early.Clear();
    }

    public void Take(Batch batch)
    {
        if (batch.Round < RoundNumber || batch.Sequence < _received[batch.From])
            return;
        _early[(batch.From, batch.Sequence)] = batch;
        Deliver(batch.From);
    }

    public void Take(BatchAck ack)
    {
        if (!_inFlight.Remove((ack.From, ack.Sequence), out var buffer))
            return;
        Activity++;
        _outbox.Recycle(buffer);
        if (ack.Tally is not null)
            _tally.Add(ack.Tally);
    }

    /// <summary>Works for one short slice. Returns true if it should be called again without waiting for a message.</summary>
    public bool Pump()
    {
        var sliceEnd = Stopwatch.GetTimestamp() + SliceTicks;
        while (_round is not null && Send())
        {
            if (_mayHaveWork)
            {
                var now = Stopwatch.GetTimestamp();
                if (now > sliceEnd)
                    return true;
                Activity++;
                var pauses = now > _deadline && _hasProduced && _round.CanPause;
                if (pauses)
                    _tally.Unfinished++;
                (_mayHaveWork, _hasProduced) = (!pauses && _round.Produce(_outbox, _tally), true);
            }
            else if (!_outbox.Seal(self) && !_outbox.SealAll())
            {
                if (_inFlight.Count == 0)
                    Settle();
                break;
            }
        }
        return false;
    }

    // Returns false if it ran out of credit.
    private bool Send()
    {
        while (_outbox.Sealed.TryPeek(out var parcel))
        {
            var (to, data) = (parcel.Shard, parcel.Buffer.AsMemory(0, parcel.Length + Batch.Padding));
            if (to == self)
            {
                Receive(data.Span);
                _outbox.Recycle(parcel.Buffer);
            }
            else
            {
                if ((long)_inFlight.Count * _outbox.BufferBytes >= Outbox.WindowBytes)
                    return false;
                if (post.IsRemote(to))
                    _tally.WireBytes += data.Length;
                _inFlight[(to, _sent[to])] = parcel.Buffer;
                post.ToShard(to, new Batch(attempt, RoundNumber, self, _sent[to]++, data));
            }
            _outbox.Sealed.Dequeue();
        }
        return true;
    }

    private void Deliver(int from)
    {
        while (
            _round is not null
            && _early.TryGetValue((from, _received[from]), out var batch)
            && batch.Round == RoundNumber
        )
        {
            _early.Remove((from, _received[from]++));
            Receive(batch.Data.Span);
            if (_mustReport || _withheld is not null)
                post.ToShard(from, new BatchAck(attempt, self, batch.Sequence, null));
            else
                _withheld = batch;
        }
    }

    private void Receive(ReadOnlySpan<byte> data)
    {
        Activity++;
        _mayHaveWork = true;
        fixed (byte* start = data)
            _round!.Receive(start, start + data.Length - Batch.Padding, _tally);
    }

    private void Settle()
    {
        if (_mustReport)
            post.Report(RoundNumber, _tally, _round!.Reply);
        else if (_withheld is not null)
            post.ToShard(_withheld.From, new BatchAck(attempt, self, _withheld.Sequence, _tally));
        else
            return;
        (_mustReport, _withheld, _tally) = (false, null, new Tally());
    }
}
