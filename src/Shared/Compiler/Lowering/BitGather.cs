using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Moves the bits under a mask together, and apart again: one instruction where the processor has it.
/// </summary>
internal static class BitGather
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Extract(ulong word, ulong mask) =>
        Bmi2.X64.IsSupported ? Bmi2.X64.ParallelBitExtract(word, mask) : ExtractByRuns(word, mask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Deposit(ulong bits, ulong mask) =>
        Bmi2.X64.IsSupported ? Bmi2.X64.ParallelBitDeposit(bits, mask) : DepositByRuns(bits, mask);

    public static ulong ExtractByRuns(ulong word, ulong mask)
    {
        var bits = 0UL;
        for (var done = 0; mask != 0; )
        {
            var run = LowestRunOf(mask);
            bits |= (word & run) >> BitOperations.TrailingZeroCount(run) << done;
            done += BitOperations.PopCount(run);
            mask ^= run;
        }

        return bits;
    }

    public static ulong DepositByRuns(ulong bits, ulong mask)
    {
        var word = 0UL;
        for (var done = 0; mask != 0; )
        {
            var run = LowestRunOf(mask);
            word |= (bits >> done << BitOperations.TrailingZeroCount(run)) & run;
            done += BitOperations.PopCount(run);
            mask ^= run;
        }

        return word;
    }

    // Adding the lowest bit carries through the run, and so clears it.
    private static ulong LowestRunOf(ulong mask) => mask & ~(mask + (mask & (0 - mask)));
}
