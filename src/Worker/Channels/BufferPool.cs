using System.Numerics;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// Pinned buffers for batches, charged to an arena when they are made and used again from then on. A record that does
/// not fit the usual size gets a buffer of the next power of two. Each buffer has a batch's padding on top.
/// </summary>
internal sealed class BufferPool(Arena arena, int usualBytes)
{
    private readonly Dictionary<int, Stack<byte[]>> _spareByCapacity = [];

    public int UsualBytes => usualBytes;

    public static int CapacityOf(byte[] buffer) => buffer.Length - Batch.Padding;

    public byte[] Take(int bytes)
    {
        var capacity = bytes <= usualBytes ? usualBytes : (int)BitOperations.RoundUpToPowerOf2((uint)bytes);
        if (Spare(capacity).TryPop(out var buffer))
            return buffer;

        arena.Charge(capacity);
        return GC.AllocateArray<byte>(capacity + Batch.Padding, pinned: true);
    }

    public void Return(byte[] buffer) => Spare(CapacityOf(buffer)).Push(buffer);

    private Stack<byte[]> Spare(int capacity)
    {
        if (!_spareByCapacity.TryGetValue(capacity, out var spare))
        {
            spare = [];
            _spareByCapacity[capacity] = spare;
        }

        return spare;
    }
}
