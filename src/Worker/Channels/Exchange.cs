using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// A team's side of the round protocol: order, flow control and the end of a round.
/// <para>
/// Every batch is acknowledged, and a team sends no more while a window's worth is not. It reports when it is idle and
/// has all its acks. If a batch gives it work after that, it withholds that one ack until it is idle again (Dijkstra
/// and Scholten). So a round is over, with nothing in flight, exactly when every team has reported.
/// </para>
/// <para>
/// A batch from another worker may have parcels to pass on, so it waits while earlier ones cannot be. That ends,
/// because a batch from the same worker never waits.
/// </para>
/// </summary>
internal sealed unsafe class Exchange(
    Attempt attempt,
    Teams teams,
    TeamId self,
    Outbox outbox,
    TeamRound shards,
    ITransport transport
)
{
    // Half a millisecond.
    private static readonly long TicksPerPump = Stopwatch.Frequency / 2000;

    private readonly Envelopes _envelopes = outbox.Envelopes;

    // By team: the sequence number of the next batch.
    private readonly long[] _nextToSend = new long[teams.Count];
    private readonly long[] _nextToReceive = new long[teams.Count];

    // Batches that came before their round, or before an earlier batch of their sender, or that wait for room.
    private readonly Dictionary<BatchKey, Batch> _early = [];
    private readonly Queue<TeamId> _sendersKeptWaiting = [];

    private readonly Dictionary<BatchKey, Envelope> _unacknowledged = [];
    private readonly InFlight[] _inFlightByReach = new InFlight[2];
    private readonly int _teamsHere = teams.CountOn(teams.WorkerOf(self));

    private long _round;
    private Tally _tally = new();
    private Batch? _withheld;
    private bool _isOpen;
    private bool _mustReport;
    private bool _isAbandoned;

    /// <summary>Grows with everything that this team does in a round.</summary>
    public long Activity { get; private set; }

    private bool CanPassOn => _envelopes.Peek(Reach.Near) is null;

    /// <summary>Call it once the shards have their rounds.</summary>
    public void Begin(long round)
    {
        Debug.Assert(_unacknowledged.Count == 0 && _withheld is null, "The round before is not over.");
        _round = round;
        _isOpen = true;
        _mustReport = true;
        if (_early.Count == 0)
            return;

        foreach (var sender in teams.All)
            DeliverFrom(sender);
    }

    /// <summary>
    /// Drops what is left of a round that some shard could not finish. Only rounds without batches can follow.
    /// </summary>
    public void Abandon()
    {
        _isAbandoned = true;
        _isOpen = false;
        _withheld = null;
        _tally = new Tally();
        _unacknowledged.Clear();
        _early.Clear();
        _sendersKeptWaiting.Clear();
        shards.Abandon();
    }

    public void Take(Batch batch)
    {
        var isStale = batch.Round < _round || batch.Sequence < _nextToReceive[batch.From.Value];
        if (isStale)
            return;

        _early[new BatchKey(batch.From, batch.Sequence)] = batch;
        DeliverFrom(batch.From);
    }

    public void Take(BatchAck ack)
    {
        if (!_unacknowledged.Remove(new BatchKey(ack.From, ack.Sequence), out var envelope))
            return;

        Activity++;
        CountInFlight(envelope, -1);
        _envelopes.Recycle(envelope);
        if (ack.Tally is not null)
            _tally.Add(ack.Tally);
    }

    /// <summary>
    /// Works for a short while. Returns true if it should be called again without waiting for a message.
    /// </summary>
    public bool Pump()
    {
        var pumpEnd = Stopwatch.GetTimestamp() + TicksPerPump;
        while (_isOpen && TrySendAll())
        {
            if (shards.MayHaveWork)
            {
                var now = Stopwatch.GetTimestamp();
                if (now > pumpEnd)
                {
                    shards.Rotate();
                    return true;
                }

                Activity++;
                shards.Produce(outbox, _tally, now);
            }
            else if (!SealRest())
            {
                if (_unacknowledged.Count == 0)
                    Settle();
                break;
            }
        }

        return false;
    }

    // The team's own records go first: they may give it more to put into the other lanes.
    private bool SealRest() => !_isAbandoned && (outbox.SealOwn() || outbox.SealAll());

    // False if an envelope has to wait for an ack.
    private bool TrySendAll()
    {
        if (_isAbandoned)
            return true;

        SendWhileRoom(Reach.Far);
        SendWhileRoom(Reach.Near);
        while (CanPassOn && _sendersKeptWaiting.TryDequeue(out var sender))
        {
            DeliverFrom(sender);
            SendWhileRoom(Reach.Near);
        }

        return outbox.Credit.IsLeft;
    }

    private void SendWhileRoom(Reach reach)
    {
        while (_envelopes.Peek(reach) is { } envelope && (envelope.To == self || HasRoom(reach)))
        {
            _envelopes.Dequeue(reach);
            if (envelope.To == self)
            {
                Receive(envelope.Padded.Span);
                _envelopes.Recycle(envelope);
            }
            else
            {
                Send(envelope);
            }
        }
    }

    // Each team of this worker may withhold an ack, and those alone must never close the window.
    private bool HasRoom(Reach reach)
    {
        var (batches, bytes) = _inFlightByReach[(int)reach];
        return bytes < outbox.Window || (reach == Reach.Near && batches < _teamsHere);
    }

    private void CountInFlight(Envelope envelope, int change)
    {
        ref var inFlight = ref _inFlightByReach[(int)_envelopes.ReachOf(envelope.To)];
        var bytes = BufferPool.CapacityOf(envelope.Buffer);
        inFlight = new InFlight(inFlight.Batches + change, inFlight.Bytes + (change * bytes));
    }

    private void Send(Envelope envelope)
    {
        var sequence = _nextToSend[envelope.To.Value]++;
        _unacknowledged[new BatchKey(envelope.To, sequence)] = envelope;
        CountInFlight(envelope, +1);
        if (_envelopes.ReachOf(envelope.To) == Reach.Far)
        {
            _tally.WireBytes += envelope.Padded.Length;
            _tally.WireBatches++;
        }

        transport.Send(envelope.To, new Batch(attempt, _round, self, sequence, envelope.Padded));
    }

    private void DeliverFrom(TeamId sender)
    {
        while (_isOpen && NextFrom(sender) is { } batch)
        {
            if (_envelopes.ReachOf(sender) == Reach.Far && !CanPassOn)
            {
                _sendersKeptWaiting.Enqueue(sender);
                return;
            }

            _early.Remove(new BatchKey(sender, _nextToReceive[sender.Value]++));
            Receive(batch.Data.Span);

            var wokeThisTeam = !_mustReport && _withheld is null;
            if (wokeThisTeam)
                _withheld = batch;
            else
                Acknowledge(batch, tally: null);
        }
    }

    private Batch? NextFrom(TeamId sender)
    {
        var next = new BatchKey(sender, _nextToReceive[sender.Value]);
        return _early.TryGetValue(next, out var batch) && batch.Round == _round ? batch : null;
    }

    private void Receive(ReadOnlySpan<byte> padded)
    {
        Activity++;
        fixed (byte* start = padded)
        {
            var end = start + padded.Length - Batch.Padding;
            for (var next = start; next < end; )
            {
                var parcel = Parcel.At(next);
                if (_envelopes.IsOwn(parcel.To))
                    shards.Receive(parcel, _tally);
                else
                    _envelopes.Add(parcel);
                next += parcel.Bytes;
            }
        }
    }

    private void Acknowledge(Batch batch, Tally? tally) =>
        transport.Send(batch.From, new BatchAck(attempt, self, batch.Sequence, tally));

    // The team is idle, and has all its acks.
    private void Settle()
    {
        if (_mustReport)
            transport.Report(_round, _tally);
        else if (_withheld is not null)
            Acknowledge(_withheld, _tally);
        else
            return;

        _mustReport = false;
        _withheld = null;
        _tally = new Tally();
    }

    /// <param name="Peer">The other team, whichever way the batch goes.</param>
    private readonly record struct BatchKey(TeamId Peer, long Sequence);

    private readonly record struct InFlight(int Batches, long Bytes);
}
