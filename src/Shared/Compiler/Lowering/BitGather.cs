using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Moves the bits under a mask together, and apart again: one instruction where the processor has a fast one.
/// </summary>
internal static class BitGather
{
    /// <summary>Whether BMI2's <c>pext</c> and <c>pdep</c> are there, and worth using.</summary>
    public static readonly bool HasFastInstructions =
        Bmi2.X64.IsSupported && AreFastOn(maker: X86Base.CpuId(0, 0).Ebx, signature: X86Base.CpuId(1, 0).Eax);

    /// <summary>
    /// Before Zen 3, AMD's processors do the two in microcode, which takes up to 300 cycles in place of 3. So do
    /// Hygon's.
    /// </summary>
    /// <param name="maker">The first four letters of the name that <c>cpuid</c> gives.</param>
    /// <param name="signature">The word in which it gives the family.</param>
    public static bool AreFastOn(int maker, int signature)
    {
        const int FamilyOfZen3 = 0x19;

        var isAmdDesign = maker == BitConverter.ToInt32("Auth"u8) || maker == BitConverter.ToInt32("Hygo"u8);
        var baseFamily = (signature >> 8) & 0xF;
        var extendedFamily = (signature >> 20) & 0xFF;
        return !isAmdDesign || baseFamily + extendedFamily >= FamilyOfZen3;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Extract(ulong word, ulong mask) =>
        HasFastInstructions ? Bmi2.X64.ParallelBitExtract(word, mask) : ExtractByRuns(word, mask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Deposit(ulong bits, ulong mask) =>
        HasFastInstructions ? Bmi2.X64.ParallelBitDeposit(bits, mask) : DepositByRuns(bits, mask);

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
