using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Channels;

/// <summary>A sealed buffer of parcels on its way to a team.</summary>
internal readonly record struct Envelope(TeamId To, byte[] Buffer, int Length)
{
    public ReadOnlyMemory<byte> Padded => Buffer.AsMemory(0, Length + Batch.Padding);
}

/// <summary>Whether another team is on the same worker.</summary>
internal enum Reach
{
    Near,
    Far,
}

/// <summary>
/// Collects a team's parcels in one open envelope for each team that it sends to, and seals and queues the envelopes as
/// they fill. Its kernels have credit while none is queued.
/// </summary>
internal sealed class Envelopes
{
    private readonly BufferPool _pool;
    private readonly TeamId _self;

    // By shard.
    private readonly TeamId[] _nextHops;

    // By team.
    private readonly Reach[] _reaches;
    private readonly byte[]?[] _open;
    private readonly int[] _filled;

    // Those that have had an open envelope since all were last sealed.
    private readonly HashSet<TeamId> _used = [];
    private readonly Queue<Envelope>[] _sealedByReach = [new(), new()];

    public Envelopes(BufferPool pool, Teams teams, TeamId self)
    {
        _pool = pool;
        _self = self;
        _nextHops = [.. new Sharding(teams.Shards).All.Select(shard => teams.NextHop(self, shard))];
        _reaches = [.. teams.All.Select(team => teams.WorkerOf(team) == teams.WorkerOf(self) ? Reach.Near : Reach.Far)];
        _open = new byte[teams.Count][];
        _filled = new int[teams.Count];
    }

    public Credit Credit { get; } = new();

    public Reach ReachOf(TeamId team) => _reaches[team.Value];

    public bool IsOwn(ShardId shard) => _nextHops[shard.Value] == _self;

    public void Add(Parcel parcel)
    {
        var to = _nextHops[parcel.To.Value];
        if (_filled[to.Value] + parcel.Bytes > _pool.UsualBytes)
            Seal(to);

        var buffer = _open[to.Value] ??= _pool.Take(parcel.Bytes);
        parcel.WriteTo(buffer.AsSpan(_filled[to.Value]));
        _filled[to.Value] += parcel.Bytes;
        _used.Add(to);
        if (_filled[to.Value] >= _pool.UsualBytes)
            Seal(to);
    }

    /// <summary>Queues the parcels for a team. False if there are none.</summary>
    public bool Seal(TeamId to)
    {
        if (_open[to.Value] is not { } buffer)
            return false;

        _sealedByReach[(int)ReachOf(to)].Enqueue(new Envelope(to, buffer, _filled[to.Value]));
        Credit.IsLeft = false;
        _open[to.Value] = null;
        _filled[to.Value] = 0;
        return true;
    }

    /// <summary>Queues all parcels. False if there are none.</summary>
    public bool SealAll()
    {
        var hasParcels = false;
        foreach (var team in _used)
            hasParcels |= Seal(team);
        _used.Clear();
        return hasParcels;
    }

    /// <summary>The envelope that is next to go so far, if there is one.</summary>
    public Envelope? Peek(Reach reach) => _sealedByReach[(int)reach].TryPeek(out var envelope) ? envelope : null;

    /// <summary>Says that the envelope from <see cref="Peek"/> is on its way.</summary>
    public void Dequeue(Reach reach)
    {
        _sealedByReach[(int)reach].Dequeue();
        RenewCredit();
    }

    public void RenewCredit() => Credit.IsLeft = Peek(Reach.Near) is null && Peek(Reach.Far) is null;

    /// <summary>Takes an envelope's buffer back, once nobody reads it any more.</summary>
    public void Recycle(Envelope envelope) => _pool.Return(envelope.Buffer);
}
