namespace GlobalVars.Calculus.Values;

/// <summary>The only domain of a variant sort. The numbers of each case follow those of the case before.</summary>
internal sealed record VariantDomain : Domain
{
    // For each case the number of its first value, and then that of all values.
    private readonly UInt128[] _firsts;

    public VariantDomain(Sort sort)
        : this(sort, FirstsOf(sort), new VariantLayout(sort)) { }

    private VariantDomain(Sort sort, UInt128[] firsts, VariantLayout layout)
        : base(sort, firsts[^1], layout.Bits, 1 + sort.Cases.Max(each => (Int128)each.Least.Scalars))
    {
        _firsts = firsts;
        Layout = layout;
        PartTypes = Array.ConvertAll(sort.Cases, each => each.Least);
    }

    public VariantLayout Layout { get; }

    /// <summary>The records of its cases.</summary>
    public override Domain[] PartTypes { get; }

    public override bool IsUnbounded => true;

    public override Datum First
    {
        get
        {
            var @case = Array.FindIndex(PartTypes, each => !each.IsEmpty);
            return Datum.Variant(@case, PartTypes[@case].First);
        }
    }

    /// <summary>The number of a case's first value.</summary>
    public long FirstOf(int @case) => (long)_firsts[@case];

    public override Domain Around(Datum value) => this;

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) =>
        Datum.Variant(value.Case, replace(value.Case, value.Payload));

    public override long NumberOf(Datum value) => FirstOf(value.Case) + PartTypes[value.Case].NumberOf(value.Payload);

    public override Datum ValueOf(long number)
    {
        var @case = Array.FindLastIndex(_firsts, first => first <= (ulong)number);
        return Datum.Variant(@case, PartTypes[@case].ValueOf(number - FirstOf(@case)));
    }

    public override Datum? Read(ValueText text)
    {
        var name = text.NextWord();
        var @case = Array.FindIndex(Sort.Cases, each => each.Name == name);
        return @case >= 0 && PartTypes[@case].Read(text) is { } payload ? Datum.Variant(@case, payload) : (Datum?)null;
    }

    public bool Equals(VariantDomain? other) => other?.Sort == Sort;

    public override int GetHashCode() => Sort.GetHashCode();

    protected override string Describe() => Sort.Name;

    protected override bool Has(Datum value) => true;

    protected override string SpellOwn(Datum value) => PartTypes[value.Case].Spell(value.Payload);

    protected override bool HasAllOf(Domain other) => true;

    protected override Domain HullWith(Domain other) => this;

    private static UInt128[] FirstsOf(Sort variant)
    {
        var firsts = new UInt128[variant.Cases.Length + 1];
        foreach (var (@case, record) in variant.Cases.Index())
            firsts[@case + 1] = firsts[@case] + record.Least.Size;

        return firsts;
    }
}
