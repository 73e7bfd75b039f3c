using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Channels;

/// <summary>A sealed buffer on its way to a shard.</summary>
/// <param name="Length">The bytes of its records.</param>
internal sealed record Parcel(ShardId To, byte[] Buffer, int Length)
{
    public ReadOnlyMemory<byte> Padded => Buffer.AsMemory(0, Length + Batch.Padding);
}

/// <summary>
/// Collects a kernel's records in one open buffer for each shard, and seals and queues the buffers as they fill. The
/// kernel has credit while that queue is empty.
/// </summary>
internal sealed unsafe class Outbox
{
    /// <summary>The <see cref="Window"/> of a shard that has memory to spare.</summary>
    public const int WindowBytes = 1 << 20;

    private const int FewestWindowBytes = 16 << 10;
    private const int FewestBufferBytes = 1 << 10;
    private const int FewestBuffersPerWindow = 16;

    // The windows of all shards together take at most this part of the memory limit.
    private const int WindowsPerLimit = 16;

    private readonly BufferPool _pool;
    private readonly Lane[] _lanes;
    private readonly byte[]?[] _openBuffers;
    private readonly HashSet<int> _openLanes = [];
    private readonly Queue<Parcel> _sealed = new();

    // The lane that was last given a buffer for one very large record. It is sealed as soon as that is written.
    private ShardId? _oversized;

    public Outbox(Arena arena, int shards)
    {
        Window = (int)Math.Clamp(arena.Budget.Limit / WindowsPerLimit / shards, FewestWindowBytes, WindowBytes);
        var bufferBytes = Math.Max(FewestBufferBytes, Window / Math.Max(shards, FewestBuffersPerWindow));
        _pool = new BufferPool(arena, bufferBytes);
        _lanes = new Lane[shards];
        _openBuffers = new byte[shards][];
    }

    /// <summary>About what one shard may have in open buffers, and again what it may have in flight.</summary>
    public int Window { get; }

    public Credit Credit { get; } = new();

    /// <summary>
    /// Where a record of at most so many bytes goes. The caller moves the pointer past what it writes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte* Reserve(ShardId to, int mostBytes)
    {
        ref var lane = ref _lanes[to.Value];
        if (lane.Free + mostBytes > lane.End)
            Renew(to, mostBytes);

        return ref lane.Free;
    }

    /// <summary>Queues the records for a shard. False if there are none.</summary>
    public bool Seal(ShardId to)
    {
        if (_openBuffers[to.Value] is not { } buffer)
            return false;

        var length = (int)(_lanes[to.Value].Free - StartOf(buffer));
        _sealed.Enqueue(new Parcel(to, buffer, length));
        Credit.IsLeft = false;

        _lanes[to.Value] = default;
        _openBuffers[to.Value] = null;
        _openLanes.Remove(to.Value);
        return true;
    }

    /// <summary>Queues all records. False if there are none.</summary>
    public bool SealAll()
    {
        var hasRecords = _openLanes.Count > 0;
        foreach (var lane in _openLanes)
            Seal(new ShardId(lane));

        return hasRecords;
    }

    /// <summary>The parcel that is next to go, if there is one. Not while a record is being written.</summary>
    public Parcel? Peek()
    {
        if (_oversized is { } lane)
            Seal(lane);
        _oversized = null;

        return _sealed.TryPeek(out var parcel) ? parcel : null;
    }

    /// <summary>Says that the parcel from <see cref="Peek"/> is on its way.</summary>
    public void Dequeue()
    {
        _sealed.Dequeue();
        Credit.IsLeft = _sealed.Count == 0;
    }

    /// <summary>Takes a parcel's buffer back, once nobody reads it any more.</summary>
    public void Recycle(Parcel parcel) => _pool.Return(parcel.Buffer);

    private static byte* StartOf(byte[] pinned) => (byte*)Unsafe.AsPointer(ref pinned[0]);

    private void Renew(ShardId to, int mostBytes)
    {
        Seal(to);

        var buffer = _pool.Take(mostBytes);
        var start = StartOf(buffer);
        _lanes[to.Value] = new Lane { Free = start, End = start + BufferPool.CapacityOf(buffer) };
        _openBuffers[to.Value] = buffer;
        _openLanes.Add(to.Value);

        if (mostBytes > _pool.UsualBytes)
        {
            _oversized = to;
            Credit.IsLeft = false;
        }
    }

    /// <summary>The room that is left in the open buffer for one shard.</summary>
    private struct Lane
    {
        public byte* Free;
        public byte* End;
    }
}
