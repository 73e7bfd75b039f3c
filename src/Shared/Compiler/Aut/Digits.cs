using System.Numerics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Aut;

/// <summary>Reads decimal numbers a word at a time. It looks at up to a word past their end.</summary>
internal static unsafe class Digits
{
    public const ulong NoNumber = ulong.MaxValue;

    private const int PerWord = sizeof(ulong);
    private const int BitsPerByte = 8;
    private const ulong EachByte = 0x0101_0101_0101_0101;

    private static ReadOnlySpan<uint> PowersOfTen => [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];

    /// <summary>Takes 1 to 15 digits. <see cref="NoNumber"/> if there are fewer or more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read(ref byte* at)
    {
        var high = ReadWord(ref at, out var highDigits);
        if (highDigits < PerWord)
            return highDigits == 0 ? NoNumber : high;

        var low = ReadWord(ref at, out var lowDigits);
        return lowDigits == PerWord ? NoNumber : (high * PowersOfTen[lowDigits]) + low;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ReadWord(ref byte* at, out int digits)
    {
        // The first character is in the lowest byte. Above 9, a byte has its top bit set or gets it by the addition.
        var values = Unsafe.ReadUnaligned<ulong>(at) ^ ('0' * EachByte);
        var others = (values | (values + ((0x80 - 10) * EachByte))) & (0x80 * EachByte);
        digits = BitOperations.TrailingZeroCount(others) / BitsPerByte;
        at += digits;
        if (digits == 0)
            return 0;

        // With zeros in front, neighbours are joined three times.
        var ones = values << ((PerWord - digits) * BitsPerByte);
        var twos = ((ones * 10) + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
        var fours = ((twos * 100) + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
        return ((fours * 10_000) + (fours >> 32)) & uint.MaxValue;
    }
}
