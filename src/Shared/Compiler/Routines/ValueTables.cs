using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// The bits of each value of a small record or variant, by its number. Working those out takes a branch for each case
/// and a division for each field, which a loop over a set of messages would pay for every member.
/// </summary>
internal static class ValueTables
{
    private const int MostValues = 1 << 11;

    private static readonly ConditionalWeakTable<Sort, long[]> BySort = [];

    /// <summary>It is pinned, and its length is a power of two. Null if the domain has none.</summary>
    public static long[]? For(Domain domain) =>
        domain is RecordDomain or VariantDomain
        && domain is { IsEmpty: false, High: < MostValues, Bits: > 0 and <= BitString.WordBits }
            ? BySort.GetValue(domain.Sort, sort => Tabulate(sort.Least))
            : null;

    private static long[] Tabulate(Domain domain)
    {
        var table = GC.AllocateArray<long>((int)BitOperations.RoundUpToPowerOf2((uint)domain.Size), pinned: true);
        foreach (var (place, value) in domain.Values().Index())
            table[place] = (long)Packing.Encode(domain, value)[0];

        return table;
    }
}
