using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Reads and writes runs of bits that may straddle words. Bit 0 is the lowest of the first word.</summary>
internal static unsafe class BitString
{
    public const int WordBits = 64;

    /// <param name="width">From 0 to 64.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mask(int width) => width == 0 ? 0 : ulong.MaxValue >> (WordBits - width);

    public static int WordsFor(long bits) => (int)((bits + WordBits - 1) / WordBits);

    /// <param name="width">From 1 to 64.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read(ulong* words, long at, int width)
    {
        var first = words + (at >> 6);
        var shift = (int)at & (WordBits - 1);
        var value = first[0] >> shift;
        if (shift + width > WordBits)
            value |= first[1] << (WordBits - shift);

        return value & Mask(width);
    }

    /// <param name="width">From 1 to 64.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ulong* words, long at, int width, ulong value)
    {
        Debug.Assert(value <= Mask(width), "The value would spill into the next field.");
        var first = words + (at >> 6);
        var shift = (int)at & (WordBits - 1);
        first[0] = (first[0] & ~(Mask(width) << shift)) | (value << shift);
        if (shift + width > WordBits)
            first[1] = (first[1] & ~(Mask(width) >> (WordBits - shift))) | (value >> (WordBits - shift));
    }

    /// <summary>As <see cref="Write"/>, where all bits are zero. The width may be 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Insert(ulong* words, long at, int width, ulong value)
    {
        Debug.Assert(value <= Mask(width), "The value would spill into the next field.");
        var first = words + (at >> 6);
        var shift = (int)at & (WordBits - 1);
        first[0] |= value << shift;
        if (shift + width > WordBits)
            first[1] |= value >> (WordBits - shift);
    }

    public static void Copy(ulong* source, long from, ulong* target, long to, long bits)
    {
        for (var done = 0L; done < bits; done += WordBits)
        {
            var width = (int)Math.Min(WordBits, bits - done);
            Write(target, to + done, width, Read(source, from + done, width));
        }
    }
}
