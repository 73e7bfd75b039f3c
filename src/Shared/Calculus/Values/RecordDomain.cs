namespace GlobalVars.Calculus.Values;

/// <summary>
/// The only domain of a record sort. A number has a digit for each field, the first with the most weight.
/// </summary>
internal sealed record RecordDomain : Domain
{
    public RecordDomain(Sort sort)
        : this(sort, FieldsOf(sort)) { }

    private RecordDomain(Sort sort, Domain[] fields)
        : base(sort, Tuples.Count(fields), fields.Sum(each => each.Bits), fields.Sum(each => each.Scalars)) { }

    public override Domain[] PartTypes => FieldsOf(Sort);

    public override bool IsUnbounded => true;

    public override Datum First => Datum.Sequence(Array.ConvertAll(PartTypes, each => each.First));

    public override Domain Around(Datum value) => this;

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) =>
        Datum.Sequence([.. value.Items.Select((item, place) => replace(place, item))]);

    public override long NumberOf(Datum value) => (long)Tuples.Rank(PartTypes, value.Items);

    public override Datum ValueOf(long number) => Datum.Sequence(Tuples.ValuesAt(PartTypes, (ulong)number));

    public override Datum? Read(ValueText text)
    {
        var values = text.TakeItems(Sort.Brackets, PartTypes.ElementAtOrDefault);
        return values?.Length == Sort.Fields.Length ? Datum.Sequence(values) : (Datum?)null;
    }

    protected override string Describe() => Sort.Name;

    protected override bool Has(Datum value) => true;

    protected override string SpellOwn(Datum value) =>
        ValueText.Enclose(Sort.Brackets, Sort.Fields.Zip(value.Items, (each, item) => each.Domain.Spell(item)));

    protected override bool HasAllOf(Domain other) => true;

    protected override Domain HullWith(Domain other) => this;

    private static Domain[] FieldsOf(Sort record) => Array.ConvertAll(record.Fields, each => each.Domain);
}
