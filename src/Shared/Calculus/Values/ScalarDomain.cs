using System.Globalization;

namespace GlobalVars.Calculus.Values;

/// <summary>A range of integers, or the values of an enumeration or a symmetric sort. Each is its own number.</summary>
internal sealed record ScalarDomain : Domain
{
    public ScalarDomain(Sort sort, long low, long high)
        : base(sort, low, high) => Bits = BitsFor(Size);

    public override Domain[] PartTypes => [];

    public override bool IsUnbounded => Kind != SortKind.Integer;

    public override Datum First => Low;

    public override Domain Around(Datum value) =>
        Kind == SortKind.Integer ? new ScalarDomain(Sort, value.Number, value.Number) : Sort.Least;

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) => value;

    public override long NumberOf(Datum value) => value.Number;

    public override Datum ValueOf(long number) => number;

    public override Datum? Read(ValueText text)
    {
        var word = text.TakeWord();
        long number;
        if (Sort.Values is { } names)
            number = Array.IndexOf(names, word);
        else if (!long.TryParse(word, CultureInfo.InvariantCulture, out number))
            return null;

        return Contains(number) ? number : (Datum?)null;
    }

    protected override string Describe() =>
        Kind == SortKind.Integer ? $"{Spell(Low)}..{Spell(High)}"
        : Sort.Values is { } names && Sort != Sort.Bool ? ValueText.Enclose(("{", "}"), names)
        : Sort.Name;

    protected override bool Has(Datum value) => value.IsScalar && Contains(value.Number);

    protected override string SpellOwn(Datum value) =>
        Sort.Values?[value.Number] ?? value.Number.ToString(CultureInfo.InvariantCulture);

    protected override bool HasAllOf(Domain other) => Low <= other.Low && other.High <= High;

    protected override Domain HullWith(Domain other) =>
        new ScalarDomain(Sort, Math.Min(Low, other.Low), Math.Max(High, other.High));
}
