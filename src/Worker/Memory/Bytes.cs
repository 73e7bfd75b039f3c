using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Lowering;

namespace GlobalVars.Worker.Memory;

/// <summary>An unsigned number in just the bytes that it needs. Reading and writing touch a whole word, so buffers have one to spare.</summary>
internal readonly unsafe struct Narrow(int bytes)
{
    private readonly ulong _mask = ulong.MaxValue >> (64 - (bytes * 8));

    public int Bytes { get; } = bytes;

    /// <summary>For a state's position on its shard.</summary>
    public static Narrow Position => new(sizeof(uint));

    public static Narrow UpTo(ulong largest) => new(Math.Max(1, (Layout.BitsFor(largest) + 7) / 8));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong At(byte* at) => Unsafe.ReadUnaligned<ulong>(at) & _mask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Read(ref byte* at)
    {
        at += Bytes;
        return At(at - Bytes);
    }

    /// <summary>Writes at the end of a buffer: the bytes after the number are overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref byte* at, ulong value)
    {
        Unsafe.WriteUnaligned(at, value);
        at += Bytes;
    }

    /// <summary>Writes in the middle of a buffer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(byte* at, ulong value) =>
        Unsafe.WriteUnaligned(at, (Unsafe.ReadUnaligned<ulong>(at) & ~_mask) | value);
}

/// <summary>Seven bits to a byte, low bits first.</summary>
internal static unsafe class Varint
{
    public const int MostBytes = 10;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ref byte* at, ulong value)
    {
        for (; value >= 0x80; value >>= 7)
            *at++ = (byte)(value | 0x80);
        *at++ = (byte)value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read(ref byte* at)
    {
        var value = 0UL;
        for (var shift = 0; ; shift += 7)
        {
            value |= (ulong)(*at & 0x7F) << shift;
            if (*at++ < 0x80)
                return value;
        }
    }
}
