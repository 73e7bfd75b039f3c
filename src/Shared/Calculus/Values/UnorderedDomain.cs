namespace GlobalVars.Calculus.Values;

/// <summary>
/// Sets or bags. They are in order by their greatest member first, so the number of one is a sum over its members:
/// for each, the count of those that share the greater members and have only lesser ones besides.
/// </summary>
internal abstract record UnorderedDomain : Domain
{
    protected UnorderedDomain(Sort sort, Domain member, long capacity, long size, Int128 bits, Int128 scalars)
        : base(sort, (UInt128)size, bits, scalars)
    {
        Item = member;
        Capacity = capacity;
    }

    public override Datum First => Datum.Set([]);

    protected abstract (string, string) Brackets { get; }

    public override Domain Around(Datum value) =>
        Collection(Kind, Hull(Sort.Item!, value.Items.Select(Item!.Around)), value.Items.Length);

    public override Datum Map(Datum value, Func<int, Datum, Datum> replace) =>
        Sort.Collect(value.Items.Select(member => replace(0, member)));

    public override long NumberOf(Datum value) =>
        Enumerable
            .Reverse(value.Items)
            .Select((member, greater) => Count(Item!.PlaceOf(member), Capacity - greater))
            .Sum();

    public override Datum ValueOf(long number)
    {
        var members = new List<Datum>();
        while (number > 0)
        {
            var room = Capacity - members.Count;
            var place = PlaceOfGreatest(number, room);
            members.Add(Item!.ValueAt(place));
            number -= Count(place, room);
        }

        return Sort.Collect(members);
    }

    public override Datum? Read(ValueText text) =>
        text.TakeItems(Brackets, place => place < Capacity ? Item : null) is { } members
            ? Sort.Collect(members)
            : (Datum?)null;

    /// <inheritdoc cref="Combinations"/>
    protected abstract long Count(long values, long mostMembers);

    protected override bool Has(Datum value) => value.Items.Length <= Capacity && value.Items.All(Item!.Contains);

    protected override string SpellOwn(Datum value) => ValueText.Enclose(Brackets, value.Items.Select(Item!.Spell));

    protected override bool HasAllOf(Domain other) =>
        other.Capacity == 0 || (other.Capacity <= Capacity && Item!.Encloses(other.Item!));

    protected override Domain HullWith(Domain other) =>
        Collection(Kind, Hull(Item!, other.Item!), Math.Max(Capacity, other.Capacity));

    private long PlaceOfGreatest(long number, long room)
    {
        var (low, high) = (0L, (long)Item!.Size - 1);
        while (low < high)
        {
            var middle = high - ((high - low) / 2);
            (low, high) = Count(middle, room) <= number ? (middle, high) : (low, middle - 1);
        }

        return low;
    }
}
