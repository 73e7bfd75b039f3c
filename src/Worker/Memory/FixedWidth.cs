using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// Unsigned numbers of up to eight bytes, stored in just so many. Reading and writing touch a whole word, so every
/// buffer has one to spare at its end.
/// </summary>
internal readonly unsafe struct FixedWidth(int bytes)
{
    private const int BitsPerByte = 8;

    private readonly ulong _mask = ulong.MaxValue >> ((sizeof(ulong) - bytes) * BitsPerByte);

    public int Bytes { get; } = bytes;

    public static FixedWidth ForBits(int bits) => new(Math.Max(1, (bits + BitsPerByte - 1) / BitsPerByte));

    public static FixedWidth UpTo(ulong largest) => ForBits(Layout.BitsFor(largest));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Read(byte* at) => Unsafe.ReadUnaligned<ulong>(at) & _mask;

    /// <summary>For the end of a buffer: the bytes after the number are overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(byte* at, ulong value)
    {
        Debug.Assert(value <= _mask, "The number is too wide.");
        Unsafe.WriteUnaligned(at, value);
    }

    /// <summary>For the middle of a buffer: the bytes after the number stay.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Replace(byte* at, ulong value)
    {
        Debug.Assert(value <= _mask, "The number is too wide.");
        var following = Unsafe.ReadUnaligned<ulong>(at) & ~_mask;
        Unsafe.WriteUnaligned(at, following | value);
    }
}
