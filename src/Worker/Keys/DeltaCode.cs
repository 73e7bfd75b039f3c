using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Writes words as the differences between them, which are short if the words are sorted. A difference is a varint with
/// its sign as the lowest bit. It is part of the stored format. Reading and writing may touch a word past the end.
/// </summary>
internal static unsafe class DeltaCode
{
    public const int MostBytesPerWord = Varint.MostBytes;

    private const ulong Payloads = 0x7F7F7F7F7F7F7F7F;

    /// <summary>Returns the end of what it wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Write(ulong* words, int count, ulong previous, byte* at)
    {
        for (var i = 0; i < count; i++)
        {
            var difference = (long)(words[i] - previous);
            at = WriteVarint((ulong)((difference << 1) ^ (difference >> 63)), at);
            previous = words[i];
        }

        return at;
    }

    /// <summary>Returns the end of what it read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Read(byte* at, int count, ulong previous, ulong* words)
    {
        for (var i = 0; i < count; i++)
        {
            var code = ReadVarint(ref at);
            previous += (code >> 1) ^ (0 - (code & 1));
            words[i] = previous;
        }

        return at;
    }

    // The length of a difference cannot be predicted, so one that fits a word is written without a branch.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* WriteVarint(ulong value, byte* at)
    {
        if (!BitGather.HasFastInstructions || value >> 56 != 0)
        {
            Varint.Write(ref at, value);
            return at;
        }

        var spread = Bmi2.X64.ParallelBitDeposit(value, Payloads);
        var bytesAfterFirst = BitOperations.Log2(spread) >> 3;
        var continued = ~Payloads & ((1UL << (bytesAfterFirst << 3)) - 1);
        Unsafe.WriteUnaligned(at, spread | continued);
        return at + bytesAfterFirst + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ReadVarint(ref byte* at)
    {
        var word = Unsafe.ReadUnaligned<ulong>(at);
        var ends = ~word & ~Payloads;
        if (!BitGather.HasFastInstructions || ends == 0)
            return Varint.Read(ref at);

        at += (BitOperations.TrailingZeroCount(ends) >> 3) + 1;
        return Bmi2.X64.ParallelBitExtract(word & (ends ^ (ends - 1)), Payloads);
    }
}
