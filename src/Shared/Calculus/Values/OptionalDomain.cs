namespace GlobalVars.Calculus.Values;

/// <summary><c>T?</c>. <c>nil</c> has the number 0, and then come the values of T.</summary>
internal sealed record OptionalDomain : Domain
{
    public const string Nil = "nil";

    private OptionalDomain(Domain item)
        : base(
            item.Sort.Optional,
            item.Size + 1,
            NeedsFlag(item) ? item.Bits + 1 : BitsFor(item.Size + 1),
            item.Scalars
        ) => Item = item;

    /// <summary>Whether <c>nil</c> takes a bit of its own, and not just one more number.</summary>
    public bool HasNilFlag => NeedsFlag(Item!);

    public override bool IsUnbounded => Item!.IsUnbounded;

    public override Datum First => Datum.Nil;

    public static Domain Of(Domain item) => item.Sort.IsOptional ? item : new OptionalDomain(item);

    public override Domain Around(Datum value) => value.IsNil ? Sort.Least : Of(Item!.Around(value));

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) => value.IsNil ? value : replace(0, value);

    public override long NumberOf(Datum value) => value.IsNil ? 0 : 1 + Item!.PlaceOf(value);

    public override Datum ValueOf(long number) => number == 0 ? Datum.Nil : Item!.ValueAt(number - 1);

    public override Datum? Read(ValueText text) => text.AcceptWord(Nil) ? Datum.Nil : Item!.Read(text);

    protected override string Describe() =>
        Item!.Sort.IsCollection || Item.Sort == Sort.Integer ? $"({Item})?" : $"{Item}?";

    protected override bool Has(Datum value) => Item!.Contains(value);

    protected override string SpellOwn(Datum value) => Item!.Spell(value);

    protected override bool HasAllOf(Domain other) => Item!.Encloses(other.Sort.IsOptional ? other.Item! : other);

    protected override Domain HullWith(Domain other) => Of(Hull(Item!, other.Item!));

    private static bool NeedsFlag(Domain item) => !item.IsScalar || item.Size > MostNumbered;
}
