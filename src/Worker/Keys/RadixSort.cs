using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Worker.Keys;

internal static unsafe class RadixSort
{
    private const int MostDigitBits = 11;

    /// <summary>Sorts keys of so many bits, and returns which of the two buffers has them then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ulong* Sort(ulong* keys, ulong* spare, int count, int keyBits)
    {
        var passes = Math.Max(1, (keyBits + MostDigitBits - 1) / MostDigitBits);
        var digitBits = (keyBits + passes - 1) / passes;
        var digitMask = BitString.Mask(digitBits);
        var places = stackalloc int[1 << MostDigitBits];
        for (var shift = 0; shift < keyBits; shift += digitBits)
        {
            new Span<int>(places, 1 << digitBits).Clear();
            for (var i = 0; i < count; i++)
                places[(keys[i] >> shift) & digitMask]++;

            var before = 0;
            for (var digit = 0; digit < 1 << digitBits; digit++)
            {
                var withDigit = places[digit];
                places[digit] = before;
                before += withDigit;
            }

            for (var i = 0; i < count; i++)
                spare[places[(keys[i] >> shift) & digitMask]++] = keys[i];

            var sorted = spare;
            spare = keys;
            keys = sorted;
        }

        return keys;
    }
}
