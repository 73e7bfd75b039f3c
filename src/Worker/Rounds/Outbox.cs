using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Rounds;

/// <summary>A filled buffer on its way to a shard.</summary>
internal readonly record struct Parcel(int Shard, byte[] Buffer, int Length);

/// <summary>Collects a kernel's records in one buffer for each shard, and queues the buffers as they fill.</summary>
internal sealed unsafe class Outbox
{
    /// <summary>About what one shard may have in open buffers, and again what it may have in flight.</summary>
    public const int WindowBytes = 1 << 20;

    private readonly Lane[] _lanes;
    private readonly byte[]?[] _buffers;
    private readonly Stack<byte[]> _spare = new();
    private readonly HashSet<int> _open = [];

    public Outbox(int shards)
    {
        (Shards, _lanes, _buffers) = (shards, new Lane[shards], new byte[shards][]);
        BufferBytes = Math.Clamp(WindowBytes / shards, 1 << 10, 64 << 10);
    }

    public int Shards { get; }

    public int BufferBytes { get; }

    public Queue<Parcel> Sealed { get; } = new();

    /// <summary>The place to write a record of at most so many bytes. Writing must advance the pointer past the record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte* To(int shard, int mostBytes)
    {
        ref var lane = ref _lanes[shard];
        if (lane.At + mostBytes > lane.End)
            Renew(shard, mostBytes);
        return ref lane.At;
    }

    /// <summary>Queues the records for a shard, if there are any.</summary>
    public bool Seal(int shard)
    {
        if (_buffers[shard] is not { } buffer)
            return false;
        Sealed.Enqueue(new Parcel(shard, buffer, (int)(_lanes[shard].At - (byte*)Unsafe.AsPointer(ref buffer[0]))));
        (_buffers[shard], _lanes[shard]) = (null, default);
        return _open.Remove(shard);
    }

    public bool SealAll()
    {
        var any = _open.Count > 0;
        foreach (var shard in _open)
            Seal(shard);
        return any;
    }

    public void Recycle(byte[] buffer)
    {
        if (buffer.Length == BufferBytes + Batch.Padding)
            _spare.Push(buffer);
    }

    private void Renew(int shard, int mostBytes)
    {
        Seal(shard);
        if (mostBytes > BufferBytes || !_spare.TryPop(out var buffer))
            buffer = GC.AllocateArray<byte>(Math.Max(mostBytes, BufferBytes) + Batch.Padding, pinned: true);
        var start = (byte*)Unsafe.AsPointer(ref buffer[0]);
        (_buffers[shard], _lanes[shard]) = (
            buffer,
            new Lane { At = start, End = start + buffer.Length - Batch.Padding }
        );
        _open.Add(shard);
    }

    private struct Lane
    {
        public byte* At;
        public byte* End;
    }
}
