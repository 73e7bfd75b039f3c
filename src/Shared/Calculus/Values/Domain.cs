namespace GlobalVars.Calculus.Values;

/// <summary>
/// A finite set of values: the type of a variable, an axis or a parameter, or all that an expression can give.
/// Its values have the <em>numbers</em> from <see cref="Low"/> to <see cref="High"/>. A scalar is its own number, and
/// any other value has its place in the order of the type: see <see cref="Numbering"/>.
/// </summary>
internal sealed record Domain(Sort Sort, long Low, long High)
{
    /// <summary>A composite type with more values than this has no numbers for them.</summary>
    public const long MostNumbered = 1L << 62;

    private static readonly UInt128 Countless = UInt128.One << 64;

    private long _compositeBits;

    /// <summary>What a list, a set or an optional type is made of.</summary>
    public Domain? Item { get; private init; }

    /// <summary>The most items that a list holds.</summary>
    public long Capacity { get; private init; }

    public SortKind Kind => Sort.Kind;

    public bool IsScalar => Sort.IsScalar;

    public bool IsEmpty => High < Low;

    public bool IsNumbered => IsScalar || High < MostNumbered;

    /// <summary>The number of values, or 2^64 if they are not numbered.</summary>
    public UInt128 Size =>
        IsEmpty ? 0
        : IsNumbered ? (UInt128)((Int128)High - Low + 1)
        : Countless;

    /// <summary>What a value takes in a state. It saturates far above any limit.</summary>
    public long Bits => IsScalar ? BitsFor(Size) : _compositeBits;

    /// <summary>
    /// The most scalars that a value is made of, which may take no bits. It saturates as <see cref="Bits"/> does.
    /// </summary>
    public long Parts { get; private init; } = 1;

    /// <summary>
    /// For an optional type: whether <c>nil</c> takes a bit of its own, and not just one more number.
    /// </summary>
    public bool HasNilFlag => !Item!.IsScalar || Item.Size > MostNumbered;

    /// <summary>For a list: the bits of its length.</summary>
    public int LengthBits => BitsFor((UInt128)Capacity + 1);

    /// <summary>The only domain of a sort that has no bounds: an enumeration, a symmetric sort or a record.</summary>
    public static Domain Of(Sort sort)
    {
        if (sort.Kind != SortKind.Record)
            return new Domain(sort, 0, sort.Count - 1);

        var fields = Array.ConvertAll(sort.Fields, each => each.Domain);
        return Composite(sort, Tuples.Count(fields), fields.Sum(each => each.Bits), fields.Sum(each => each.Parts));
    }

    public static Domain ListOf(Domain item, long capacity)
    {
        var size = Numbering.CountLists(item.Size, capacity);
        var bits = BitsFor((UInt128)capacity + 1) + ((Int128)capacity * item.Bits);
        return Composite(item.Sort.List, size, bits, (Int128)capacity * item.Parts) with
        {
            Item = item,
            Capacity = capacity,
        };
    }

    public static Domain SetOf(Domain member)
    {
        var size = member.Size < 64 ? UInt128.One << (int)member.Size : Countless;
        return Composite(member.Sort.Set, size, (Int128)member.Size, member.Parts) with { Item = member };
    }

    public static Domain OptionalOf(Domain required)
    {
        if (required.Sort.IsOptional)
            return required;

        var optional = Composite(required.Sort.Optional, required.Size + 1, bits: 0, required.Parts) with
        {
            Item = required,
        };
        optional._compositeBits = optional.HasNilFlag ? required.Bits + 1 : BitsFor(optional.Size);
        return optional;
    }

    public bool Contains(long number) => Low <= number && number <= High;

    /// <param name="value">Of this sort, or of one that differs only in where <c>nil</c> may stand.</param>
    public bool Contains(Datum value)
    {
        if (value.IsNil)
            return Sort.IsOptional;

        return Kind switch
        {
            SortKind.Optional => Item!.Contains(value),
            SortKind.Record => true,
            SortKind.List => value.Items.Length <= Capacity && value.Items.All(Item!.Contains),
            SortKind.Set => value.Items.All(Item!.Contains),
            _ => value.IsScalar && Contains(value.Number),
        };
    }

    /// <summary>
    /// Whether it holds all the values of the other, whose sort is as for <see cref="Contains(Datum)"/>.
    /// </summary>
    public bool Encloses(Domain other)
    {
        if (other.IsEmpty)
            return true;
        if (Sort.IsOptional)
            return Item!.Encloses(other.Sort.IsOptional ? other.Item! : other);

        return Kind == other.Kind
            && Kind switch
            {
                SortKind.List => other.Capacity == 0 || (other.Capacity <= Capacity && Item!.Encloses(other.Item!)),
                SortKind.Set => Item!.Encloses(other.Item!),
                _ => Low <= other.Low && other.High <= High,
            };
    }

    public override string ToString() =>
        Kind switch
        {
            SortKind.Integer => $"{Sort.Spell(Low)}..{Sort.Spell(High)}",
            SortKind.Enumeration when Sort != Sort.Bool => $"{{{string.Join(", ", Sort.Values!)}}}",
            SortKind.List => $"list({Sort.Integer.Spell(Capacity)}) of {Item}",
            SortKind.Set => $"set of {Item}",
            SortKind.Optional => Item!.Sort.IsCollection || Item.Sort == Sort.Integer ? $"({Item})?" : $"{Item}?",
            _ => Sort.Name,
        };

    private static int BitsFor(UInt128 values) => values <= 1 ? 0 : (int)UInt128.Log2(values - 1) + 1;

    private static Domain Composite(Sort sort, UInt128 size, Int128 bits, Int128 parts)
    {
        var high = size > MostNumbered ? long.MaxValue : (long)size - 1;
        return new Domain(sort, 0, high)
        {
            _compositeBits = int.CreateSaturating(bits),
            Parts = int.CreateSaturating(Int128.Max(1, parts)),
        };
    }
}
