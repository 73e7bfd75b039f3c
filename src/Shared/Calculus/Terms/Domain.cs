using System.Globalization;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// A type as the type checker sees it: Bool, the integers, or an enumeration. Values are numbered from 0.
/// </summary>
internal sealed class Sort(string name, string[]? values)
{
    public static readonly Sort Bool = new("Bool", ["false", "true"]);
    public static readonly Sort Integer = new("an integer", null);

    public string Name { get; } = name;

    /// <summary>Null for the integers.</summary>
    public string[]? Values { get; } = values;

    public string Spell(long value) => Values?[value] ?? value.ToString(CultureInfo.InvariantCulture);

    /// <summary>The value that is spelled exactly so, if there is one.</summary>
    public long? Parse(string text)
    {
        if (Values is null)
            return long.TryParse(text, CultureInfo.InvariantCulture, out var number) && Spell(number) == text
                ? number
                : null;

        var position = Array.IndexOf(Values, text);
        return position < 0 ? null : position;
    }

    public override string ToString() => Name;
}

/// <summary>The finite set of values of a variable, an axis or a parameter.</summary>
internal sealed record Domain(Sort Sort, long Low, long High)
{
    public UInt128 Size => High < Low ? 0 : (UInt128)((Int128)High - Low + 1);

    public bool Contains(long value) => Low <= value && value <= High;

    /// <summary>Whether every value that the expression can give is in this domain.</summary>
    public bool Encloses(Expr value) => Low <= value.Low && value.High <= High;

    /// <summary>Whether the expression evaluates to a value of this domain in every state.</summary>
    public bool Covers(Expr value) => !value.CanFault && Encloses(value);

    public long? Parse(string text) => Sort.Parse(text) is { } value && Contains(value) ? value : null;

    public override string ToString()
    {
        if (Sort == Sort.Integer)
            return $"{Sort.Spell(Low)}..{Sort.Spell(High)}";
        return Sort == Sort.Bool ? "Bool" : $"{{{string.Join(", ", Sort.Values!)}}}";
    }
}
