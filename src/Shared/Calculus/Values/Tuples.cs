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

    public static ulong Rank(Domain[] domains, Datum[] values)
    {
        var rank = 0UL;
        for (var i = 0; i < domains.Length; i++)
            rank = (rank * (ulong)domains[i].Size) + (ulong)domains[i].PlaceOf(values[i]);

        return rank;
    }

    public static Datum[] ValuesAt(Domain[] domains, ulong rank)
    {
        var values = new Datum[domains.Length];
        for (var i = domains.Length - 1; i >= 0; i--)
        {
            (rank, var digit) = Math.DivRem(rank, (ulong)domains[i].Size);
            values[i] = domains[i].ValueAt((long)digit);
        }

        return values;
    }
}
