namespace GlobalVars.Calculus.Values;

/// <summary><c>bag(n) of T</c>.</summary>
internal sealed record BagDomain : UnorderedDomain
{
    public BagDomain(Domain member, long capacity)
        : base(
            member.Sort.Bag,
            member,
            capacity,
            Combinations.Bags(long.CreateSaturating(member.Size), capacity),
            BitsAsList(member, capacity),
            (Int128)capacity * member.Scalars
        ) { }

    public override bool IsUnbounded => false;

    protected override (string, string) Brackets => ("[", "]");

    protected override long Count(long values, long mostMembers) => Combinations.Bags(values, mostMembers);

    protected override string Describe() => $"bag({Sort.Integer.Spell(Capacity)}) of {Item}";
}
