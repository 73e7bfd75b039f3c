using System.Globalization;

namespace GlobalVars.Calculus.Terms;

/// <summary>A type as the type checker sees it: Bool, the integers, or an enumeration. Values are numbered from 0.</summary>
internal sealed class Sort(string name, string[]? values)
{
    public static readonly Sort Bool = new("Bool", ["false", "true"]);
    public static readonly Sort Integer = new("an integer", null);

    public string Name { get; } = name;

    /// <summary>Null for the integers.</summary>
    public string[]? Values { get; } = values;

    public string Spell(long value) => Values?[value] ?? value.ToString(CultureInfo.InvariantCulture);

    public override string ToString() => Name;
}

/// <summary>The finite set of values of a variable, an axis or a parameter.</summary>
internal sealed record Domain(Sort Sort, long Low, long High)
{
    public UInt128 Size => High < Low ? 0 : (UInt128)((Int128)High - Low + 1);

    public static Domain Of(Sort sort) => new(sort, 0, sort.Values!.Length - 1);

    public bool Contains(long value) => Low <= value && value <= High;

    /// <summary>Whether the expression evaluates to a value of this domain in every state.</summary>
    public bool Covers(Expr value) => !value.CanFault && Low <= value.Low && value.High <= High;

    public long? Parse(string text)
    {
        long value = Array.IndexOf(Sort.Values ?? [], text);
        var known = Sort.Values is null ? long.TryParse(text, CultureInfo.InvariantCulture, out value) : value >= 0;
        return known && Contains(value) && Sort.Spell(value) == text ? value : null;
    }

    public override string ToString() =>
        Sort == Sort.Integer ? $"{Sort.Spell(Low)}..{Sort.Spell(High)}"
        : Sort == Sort.Bool ? "Bool"
        : $"{{{string.Join(", ", Sort.Values!)}}}";
}

/// <summary>Numbers the tuples over some domains in lexicographic order: the cells of an array, the arguments of an action.</summary>
internal static class Tuples
{
    /// <summary>The number of tuples, or 2^64 if that is less.</summary>
    public static UInt128 Count(IEnumerable<Domain> domains)
    {
        var cap = UInt128.One << 64;
        return domains.Aggregate(UInt128.One, (count, d) => d.Size == 0 ? 0
            : count == cap ? cap
            : UInt128.Min(cap, count * d.Size));
    }

    public static ulong Rank(ReadOnlySpan<Domain> domains, ReadOnlySpan<long> values)
    {
        var rank = 0UL;
        for (var i = 0; i < domains.Length; i++)
            rank = (rank * (ulong)domains[i].Size) + (ulong)(values[i] - domains[i].Low);
        return rank;
    }

    public static long[] Unrank(Domain[] domains, ulong rank)
    {
        var values = new long[domains.Length];
        for (var i = domains.Length - 1; i >= 0; i--)
        {
            values[i] = domains[i].Low + (long)(rank % (ulong)domains[i].Size);
            rank /= (ulong)domains[i].Size;
        }
        return values;
    }
}
