using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
    private const int PayloadBitsOfWord = 56;

    // So many differences take at least so many bytes.
    private const int BytesAtOnce = 64;

    /// <summary>Returns the end of what it wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Write(ulong* words, int count, ulong previous, byte* at)
    {
        var tooLong = BitGather.HasFastInstructions ? 1UL << PayloadBitsOfWord : 0;
        for (var i = 0; i < count; i++)
        {
            var difference = (long)(words[i] - previous);
            var code = (ulong)((difference << 1) ^ (difference >> 63));
            at = code < tooLong ? WriteShort(code, at) : WriteAny(code, at);
            previous = words[i];
        }

        return at;
    }

    /// <summary>Returns the end of what it read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Read(byte* at, int count, ulong previous, ulong* words)
    {
        var end = words + count;
        while (end - words >= BytesAtOnce && BitGather.HasFastInstructions && TryReadMany(ref at, ref words, previous))
            previous = words[-1];

        for (; words < end; words++)
            *words = previous += Difference(ReadVarint(ref at));

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Difference(ulong code) => (code >> 1) ^ (0 - (code & 1));

    // Finds where all differences within some bytes end, so that none has to wait for the length of the one before. It
    // stops at one that is longer than a word. False if that is the first.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryReadMany(ref byte* at, ref ulong* words, ulong previous)
    {
        var bytes = at;
        var next = words;
        var start = 0;
        for (var ends = ~Vector512.Load(bytes).ExtractMostSignificantBits(); ends != 0; ends &= ends - 1)
        {
            var end = BitOperations.TrailingZeroCount(ends) + 1;
            if (end - start > sizeof(ulong))
                break;

            var code = Bmi2.X64.ZeroHighBits(Unsafe.ReadUnaligned<ulong>(bytes + start), (ulong)(8 * (end - start)));
            *next++ = previous += Difference(Bmi2.X64.ParallelBitExtract(code, Payloads));
            start = end;
        }

        at = bytes + start;
        words = next;
        return start > 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static byte* WriteAny(ulong value, byte* at)
    {
        Varint.Write(ref at, value);
        return at;
    }

    // The length of a difference cannot be predicted, so one that fits a word is written without a branch.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* WriteShort(ulong value, byte* at)
    {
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
