using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// Scrambles a word, one to one. The reductions choose among states by it, so it is part of the stored format.
/// </summary>
internal static class Mixing
{
    private const ulong Multiplier = 0xD6E8FEB86659FD93;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ulong word)
    {
        // The offset keeps 0 from being its own image.
        word += StateHash.GoldenRatio;
        word = (word ^ (word >> 32)) * Multiplier;
        word = (word ^ (word >> 32)) * Multiplier;
        return word ^ (word >> 32);
    }
}
