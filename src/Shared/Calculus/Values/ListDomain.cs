namespace GlobalVars.Calculus.Values;

/// <summary>
/// <c>list(n) of T</c>. A number has a digit from 1 up for each item, so that shorter lists come first.
/// </summary>
internal sealed record ListDomain : Domain
{
    private static readonly (string, string) Brackets = ("[", "]");

    public ListDomain(Domain item, long capacity)
        : base(item.Sort.List, Count(item.Size, capacity), BitsAsList(item, capacity), (Int128)capacity * item.Scalars)
    {
        Item = item;
        Capacity = capacity;
    }

    public override bool IsUnbounded => false;

    public override Datum First => Datum.EmptyList;

    public override Domain Around(Datum value) =>
        new ListDomain(Hull(Sort.Item!, value.Items.Select(Item!.Around)), value.Items.Length);

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) =>
        Datum.Sequence(Array.ConvertAll(value.Items, item => replace(0, item)));

    public override long NumberOf(Datum value) =>
        value.Items.Aggregate(0L, (rank, next) => (rank * (long)Item!.Size) + Item.PlaceOf(next) + 1);

    public override Datum ValueOf(long number)
    {
        var items = new Stack<Datum>();
        while (number > 0)
        {
            (number, var digit) = Math.DivRem(number - 1, (long)Item!.Size);
            items.Push(Item.ValueAt(digit));
        }

        return Datum.Sequence([.. items]);
    }

    public override Datum? Read(ValueText text) =>
        text.TakeItems(Brackets, place => place < Capacity ? Item : null) is { } items
            ? Datum.Sequence(items)
            : (Datum?)null;

    protected override string Describe() => $"list({Sort.Integer.Spell(Capacity)}) of {Item}";

    protected override bool Has(Datum value) => value.Items.Length <= Capacity && value.Items.All(Item!.Contains);

    protected override string SpellOwn(Datum value) => ValueText.Enclose(Brackets, value.Items.Select(Item!.Spell));

    protected override bool HasAllOf(Domain other) =>
        other.Capacity == 0 || (other.Capacity <= Capacity && Item!.Encloses(other.Item!));

    protected override Domain HullWith(Domain other) =>
        new ListDomain(Hull(Item!, other.Item!), Math.Max(Capacity, other.Capacity));

    // How many lists there are, or else a number that is too large to be numbered.
    private static UInt128 Count(UInt128 items, long capacity)
    {
        if (items <= 1)
            return 1 + (items * (UInt128)capacity);

        var count = UInt128.One;
        for (var length = 0L; length < capacity && count <= MostNumbered; length++)
            count = (count * items) + 1;

        return count;
    }
}
