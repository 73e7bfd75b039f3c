using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Memory;

/// <summary>Sets of state ids, 64 to a word.</summary>
internal static unsafe class Bits
{
    public static long WordsFor(long count) => (count + 63) >> 6;

    /// <summary>The ids in a word that are below a bound.</summary>
    public static ulong Below(long bound, long word) =>
        bound >> 6 > word ? ulong.MaxValue
        : bound >> 6 < word ? 0
        : (1UL << (int)bound) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Has(ulong* set, long id) => ((set[id >> 6] >> (int)id) & 1) != 0;

    /// <summary>False if it was there already.</summary>
    public static bool Add(ulong* set, long id)
    {
        if (Has(set, id))
            return false;
        set[id >> 6] |= 1UL << (int)id;
        return true;
    }
}
