namespace GlobalVars.Calculus.Values;

/// <summary><c>set of T</c>. A number has a bit for each possible member.</summary>
internal sealed record SetDomain : Domain
{
    private static readonly (string, string) Brackets = ("{", "}");

    public SetDomain(Domain member)
        : base(
            member.Sort.Set,
            member.Size < 64 ? UInt128.One << (int)member.Size : Countless,
            (Int128)member.Size,
            member.Scalars
        )
    {
        Item = member;
        Capacity = long.CreateSaturating(member.Size);
    }

    public override bool IsUnbounded => Item!.IsUnbounded;

    public override Datum First => Datum.Set([]);

    public override Domain WithItem(Domain item) => new SetDomain(item);

    public override Domain Around(Datum value) => new SetDomain(Hull(Sort.Item!, value.Items.Select(Item!.Around)));

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) =>
        Datum.Set(value.Items.Select(member => replace(0, member)));

    public override long NumberOf(Datum value) => value.Items.Sum(member => 1L << (int)Item!.PlaceOf(member));

    public override Datum ValueOf(long number) =>
        Datum.Set(Item!.Values().Where((_, place) => ((number >> place) & 1) != 0));

    public override Datum? Read(ValueText text) =>
        text.TakeItems(Brackets, _ => Item) is { } members ? Datum.Set(members) : (Datum?)null;

    protected override string Describe() => $"set of {Item}";

    protected override bool Has(Datum value) => value.Items.All(Item!.Contains);

    protected override string SpellOwn(Datum value) => ValueText.Enclose(Brackets, value.Items.Select(Item!.Spell));

    protected override bool HasAllOf(Domain other) => Item!.Encloses(other.Item!);

    protected override Domain HullWith(Domain other) => new SetDomain(Hull(Item!, other.Item!));
}
