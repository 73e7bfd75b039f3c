namespace GlobalVars.Calculus.Values;

/// <summary><c>set of T</c>, and <c>set(n) of T</c>. A bound that no set of T could pass is no bound.</summary>
internal sealed record SetDomain : UnorderedDomain
{
    public SetDomain(Domain member, long bound = long.MaxValue)
        : this(member, Math.Min(bound, CountOf(member)), IsDenseFor(member, bound)) { }

    private SetDomain(Domain member, long capacity, bool isDense)
        : base(
            member.Sort.Set,
            member,
            capacity,
            Combinations.Sets(CountOf(member), capacity),
            isDense ? (Int128)member.Size : BitsAsList(member, capacity),
            isDense ? member.Scalars : (Int128)capacity * member.Scalars
        ) => IsDense = isDense;

    /// <summary>Whether a value has a bit for each possible member. Otherwise it lists those that it has.</summary>
    public bool IsDense { get; }

    public bool HasBound => Capacity < CountOf(Item!);

    public override bool IsUnbounded => !HasBound && Item!.IsUnbounded;

    protected override (string, string) Brackets => ("{", "}");

    // Without a bound the sum is just a bit for each member, which costs far less.
    public override long NumberOf(Datum value) =>
        HasBound ? base.NumberOf(value) : value.Items.Sum(member => 1L << (int)Item!.PlaceOf(member));

    public override Datum ValueOf(long number) =>
        HasBound ? base.ValueOf(number) : Datum.Set(Item!.Values().Where((_, place) => ((number >> place) & 1) != 0));

    protected override long Count(long values, long mostMembers) => Combinations.Sets(values, mostMembers);

    protected override string Describe() =>
        HasBound ? $"set({Sort.Integer.Spell(Capacity)}) of {Item}" : $"set of {Item}";

    private static long CountOf(Domain member) => long.CreateSaturating(member.Size);

    private static bool IsDenseFor(Domain member, long bound) =>
        bound >= CountOf(member) || (Int128)member.Size <= BitsAsList(member, bound);
}
