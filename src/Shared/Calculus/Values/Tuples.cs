namespace GlobalVars.Calculus.Values;

/// <summary>
/// Numbers the tuples over some domains in lexicographic order: the cells of an array, the arguments of an action.
/// </summary>
internal static class Tuples
{
    /// <summary>The number of tuples, or 2^64 if that is less.</summary>
    public static UInt128 Count(IEnumerable<Domain> domains)
    {
        var cap = UInt128.One << 64;
        var count = UInt128.One;
        foreach (var domain in domains)
        {
            if (domain.Size == 0)
                return 0;
            if (count < cap)
                count = UInt128.Min(cap, count * domain.Size);
        }
        return count;
    }

    public static ulong Rank(ReadOnlySpan<Domain> domains, ReadOnlySpan<long> values)
    {
        var rank = 0UL;
        for (var i = 0; i < domains.Length; i++)
        {
            var digit = (ulong)(values[i] - domains[i].Low);
            rank = (rank * (ulong)domains[i].Size) + digit;
        }
        return rank;
    }

    public static ulong RankOfValues(Domain[] domains, Datum[] values) =>
        Rank(domains, [.. domains.Zip(values, (domain, value) => domain.NumberOf(value))]);

    public static Datum[] ValuesAt(Domain[] domains, ulong rank) =>
        [.. domains.Zip(Unrank(domains, rank), (domain, number) => domain.ValueOf(number))];

    public static long[] Unrank(Domain[] domains, ulong rank)
    {
        var values = new long[domains.Length];
        for (var i = domains.Length - 1; i >= 0; i--)
        {
            (rank, var digit) = Math.DivRem(rank, (ulong)domains[i].Size);
            values[i] = domains[i].Low + (long)digit;
        }
        return values;
    }
}
