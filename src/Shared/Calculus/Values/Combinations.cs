namespace GlobalVars.Calculus.Values;

/// <summary>
/// Counts the sets and the bags that have at most so many members, out of so many values. A count above
/// <see cref="Domain.MostNumbered"/> is not exact.
/// </summary>
internal static class Combinations
{
    public static long Sets(long values, long mostMembers)
    {
        var count = Int128.One;
        var ofSize = Int128.One;
        for (var size = 1L; size <= Math.Min(mostMembers, values) && count <= Domain.MostNumbered; size++)
        {
            ofSize = ofSize * (values - size + 1) / size;
            count += ofSize;
        }

        return long.CreateSaturating(count);
    }

    // That is a binomial coefficient, in which the two play the same part.
    public static long Bags(long values, long mostMembers)
    {
        var (few, many) = (Math.Min(values, mostMembers), (Int128)Math.Max(values, mostMembers));
        var count = Int128.One;
        for (var taken = 1L; taken <= few && count <= Domain.MostNumbered; taken++)
            count = count * (many + taken) / taken;

        return long.CreateSaturating(count);
    }
}
