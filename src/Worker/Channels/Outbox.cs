using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// Collects the records of a team's kernels in one <i>lane</i> for each shard. A full lane becomes a
/// <see cref="Parcel"/> in one of the <see cref="Channels.Envelopes"/>.
/// </summary>
internal sealed unsafe class Outbox
{
    /// <summary>The <see cref="Window"/> of a team that has memory to spare.</summary>
    public const int WindowBytes = 1 << 20;

    private const int FewestWindowBytes = 16 << 10;
    private const int EnvelopesPerWindow = 16;
    private const int FewestLaneBytes = 256;

    // Short lanes stay in the cache, and long ones give a kernel more records at once.
    private const int FewestLanesPerEnvelope = 4;
    private const int MostLanesPerEnvelope = 16;
    private const int ShardsPerLaneInEnvelope = 16;

    // The windows of a worker take this part of its memory limit.
    private const int WindowsPerLimit = 32;

    private readonly Arena _arena;
    private readonly TeamId _self;
    private readonly int _laneBytes;
    private readonly Lane[] _lanes;

    // The lanes that may have records: the team's own, and the others.
    private readonly List<ShardId> _openOwn = [];
    private readonly List<ShardId> _openOthers = [];

    // A record that no lane has room for is written here, and posted as soon as the kernel returns.
    private readonly Scratch<byte> _oversized;
    private Lane _oversizedLane;
    private ShardId? _oversizedTo;

    public Outbox(Arena arena, Teams teams, TeamId self)
    {
        var share = arena.Budget.Limit / WindowsPerLimit / teams.CountOn(teams.WorkerOf(self));
        Window = (int)Math.Clamp(share, FewestWindowBytes, WindowBytes);
        var envelopeBytes = Window / EnvelopesPerWindow & -sizeof(ulong);
        Envelopes = new Envelopes(new BufferPool(arena, envelopeBytes), teams, self);

        // A whole number of full lanes makes an envelope.
        var lanesPerEnvelope = Math.Clamp(
            teams.Shards / ShardsPerLaneInEnvelope,
            FewestLanesPerEnvelope,
            MostLanesPerEnvelope
        );
        _laneBytes = Math.Max(
            FewestLaneBytes,
            (envelopeBytes / lanesPerEnvelope & -sizeof(ulong)) - Parcel.HeaderBytes
        );

        _arena = arena;
        _self = self;
        _lanes = new Lane[teams.Shards];
        _oversized = new Scratch<byte>(arena);
    }

    /// <summary>About what a team may have in flight to its own worker, and again to the others.</summary>
    public int Window { get; }

    public Envelopes Envelopes { get; }

    public long Memory => _arena.Budget.Used;

    public Credit Credit => Envelopes.Credit;

    /// <summary>
    /// Where a record of at most so many bytes goes. The caller moves the pointer past what it writes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte* Reserve(ShardId to, int mostBytes)
    {
        ref var lane = ref _lanes[to.Value];
        if (lane.Free + mostBytes > lane.End)
            return ref MakeRoom(to, mostBytes);

        return ref lane.Free;
    }

    /// <summary>Call it whenever a kernel has returned.</summary>
    public void AfterProducing()
    {
        if (_oversizedTo is not { } to)
            return;

        _oversizedTo = null;
        Post(to, ref _oversizedLane);
        Envelopes.RenewCredit();
    }

    /// <summary>Queues the records for the team's own shards. False if there are none.</summary>
    public bool SealOwn()
    {
        Close(_openOwn);
        Envelopes.Seal(_self);
        return !Credit.IsLeft;
    }

    /// <summary>Queues all records. False if there are none.</summary>
    public bool SealAll()
    {
        Close(_openOwn);
        Close(_openOthers);
        Envelopes.SealAll();
        return !Credit.IsLeft;
    }

    private ref byte* MakeRoom(ShardId to, int mostBytes)
    {
        ref var lane = ref _lanes[to.Value];
        Post(to, ref lane);
        if (mostBytes > _laneBytes)
            return ref MakeOversized(to, mostBytes);

        if (lane.Start is null)
            lane.Free = lane.Start = _arena.Allocate<byte>(_laneBytes).Start;

        // A closed lane has no room, which is how its first record comes here.
        if (lane.End is null)
            (Envelopes.IsOwn(to) ? _openOwn : _openOthers).Add(to);
        lane.End = lane.Start + _laneBytes;
        return ref lane.Free;
    }

    private ref byte* MakeOversized(ShardId to, int mostBytes)
    {
        Debug.Assert(_oversizedTo is null);
        _oversizedLane.Free = _oversizedLane.Start = _oversized.Reserve(mostBytes + Batch.Padding);
        _oversizedTo = to;
        Credit.IsLeft = false;
        return ref _oversizedLane.Free;
    }

    private void Close(List<ShardId> open)
    {
        foreach (var shard in open)
        {
            Post(shard, ref _lanes[shard.Value]);
            _lanes[shard.Value].End = null;
        }

        open.Clear();
    }

    private void Post(ShardId to, ref Lane lane)
    {
        if (lane.Free > lane.Start)
            Envelopes.Add(new Parcel(to, lane.Start, (int)(lane.Free - lane.Start)));
        lane.Free = lane.Start;
    }

    private struct Lane
    {
        public byte* Start;
        public byte* Free;
        public byte* End;
    }
}
