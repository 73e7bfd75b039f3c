namespace GlobalVars.Calculus.Values;

/// <summary>
/// <c>map[K] of V</c>. A value is the sequence of its items in the order of their keys, and its number has a digit for
/// each, the first with the most weight.
/// </summary>
internal sealed record MapDomain : Domain
{
    private const string Arrow = " -> ";

    /// <param name="key">Small enough to list.</param>
    public MapDomain(Domain key, Domain item)
        : base(
            item.Sort.MapFrom(key),
            Count(item.Size, key.Size),
            (Int128)key.Size * item.Bits,
            (Int128)key.Size * item.Scalars
        )
    {
        Item = item;
        Capacity = (long)key.Size;
    }

    public Domain Key => Sort.Key!;

    public override Domain[] PartTypes => [Item!, Key];

    public override bool IsUnbounded => Item!.IsUnbounded;

    public override Datum First => Datum.Sequence([.. Key.Values().Select(_ => Item!.First)]);

    public override Domain Around(Datum value) =>
        new MapDomain(Key, Hull(Sort.Item!, value.Items.Select(Item!.Around)));

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace)
    {
        var items = new Datum[Capacity];
        foreach (var (key, item) in Key.Values().Zip(value.Items))
            items[Key.PlaceOf(replace(1, key))] = replace(0, item);

        return Datum.Sequence(items);
    }

    public override long NumberOf(Datum value) =>
        value.Items.Aggregate(0L, (number, next) => (number * (long)Item!.Size) + Item.PlaceOf(next));

    public override Datum ValueOf(long number) =>
        Datum.Sequence(Tuples.ValuesAt([.. Enumerable.Repeat(Item!, (int)Capacity)], (ulong)number));

    public override Datum? Read(ValueText text)
    {
        Datum? ReadEntry(int place) =>
            place < Capacity && text.Accept(Key.Spell(Key.ValueAt(place)) + Arrow) ? Item!.Read(text) : null;

        var items = text.TakeEach(("[", "]"), ReadEntry);
        return items?.Length == Capacity ? Datum.Sequence(items) : (Datum?)null;
    }

    protected override string Describe() => $"map[{Key}] of {Item}";

    protected override bool Has(Datum value) => value.Items.All(Item!.Contains);

    protected override string SpellOwn(Datum value) =>
        ValueText.Enclose(
            ("[", "]"),
            Key.Values().Zip(value.Items, (key, item) => Key.Spell(key) + Arrow + Item!.Spell(item))
        );

    protected override bool HasAllOf(Domain other) => Capacity == 0 || Item!.Encloses(other.Item!);

    protected override Domain HullWith(Domain other) => new MapDomain(Key, Hull(Item!, other.Item!));

    // How many maps there are, or else a number that is too large to be numbered.
    private static UInt128 Count(UInt128 items, UInt128 keys)
    {
        if (items <= 1)
            return keys == 0 ? 1 : items;

        var count = UInt128.One;
        for (var key = UInt128.Zero; key < keys && count <= MostNumbered; key++)
            count *= items;

        return count;
    }
}
