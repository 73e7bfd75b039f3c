using System.Diagnostics;

namespace GlobalVars.Calculus.Values;

/// <summary>
/// A finite set of values: the type of a variable, an axis or a parameter, or all that an expression can give. Each
/// kind of value is a subclass, which has all that there is to say of it.
/// <para>
/// Its values have the <em>numbers</em> from <see cref="Low"/> to <see cref="High"/>, in the order of the type and
/// without gaps. Labels, binders and the members of a set go by these numbers.
/// </para>
/// </summary>
internal abstract record Domain(Sort Sort, long Low, long High)
{
    /// <summary>A composite type with more values than this has no numbers for them.</summary>
    public const long MostNumbered = 1L << 62;

    protected static readonly UInt128 Countless = UInt128.One << 64;

    /// <summary>For a composite type, whose values are numbered from 0.</summary>
    protected Domain(Sort sort, UInt128 size, Int128 bits, Int128 scalars)
        : this(sort, 0, size > MostNumbered ? long.MaxValue : (long)size - 1)
    {
        Bits = int.CreateSaturating(bits);
        Scalars = int.CreateSaturating(Int128.Max(1, scalars));
    }

    /// <summary>What a collection, a map or an optional type is made of.</summary>
    public Domain? Item { get; protected init; }

    /// <summary>The most items that a collection or a map holds.</summary>
    public long Capacity { get; protected init; }

    /// <summary>What a value takes in a state. It saturates far above any limit, as does the next.</summary>
    public long Bits { get; protected init; }

    /// <summary>The most scalars that a value is made of, which may take no bits.</summary>
    public long Scalars { get; } = 1;

    public SortKind Kind => Sort.Kind;

    public bool IsScalar => Sort.IsScalar;

    public bool IsEmpty => High < Low;

    public bool IsNumbered => IsScalar || High < MostNumbered;

    /// <summary>The number of values, or 2^64 if they are not numbered.</summary>
    public UInt128 Size =>
        IsEmpty ? 0
        : IsNumbered ? (UInt128)((Int128)High - Low + 1)
        : Countless;

    /// <summary>The types that the parts of a value have.</summary>
    public virtual Domain[] PartTypes => [Item!];

    /// <summary>Whether its sort says all there is to say of it, so that no value can be outside.</summary>
    public abstract bool IsUnbounded { get; }

    /// <summary>The least value of a domain that has any, numbered or not.</summary>
    public abstract Datum First { get; }

    /// <summary>The lists, the sets or the bags of at most so many items.</summary>
    public static Domain Collection(SortKind kind, Domain item, long capacity) =>
        kind switch
        {
            SortKind.List => new ListDomain(item, capacity),
            SortKind.Set => new SetDomain(item, capacity),
            SortKind.Bag => new BagDomain(item, capacity),
            _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "not a collection"),
        };

    public static Domain Hull(Sort sort, IEnumerable<Domain> domains) => domains.Aggregate(sort.Least, Hull);

    /// <summary>The smallest domain that encloses two of one sort.</summary>
    public static Domain Hull(Domain a, Domain b)
    {
        Debug.Assert(a.Sort == b.Sort);
        return a.Encloses(b) ? a
            : b.Encloses(a) ? b
            : a.HullWith(b);
    }

    public bool Contains(long number) => Low <= number && number <= High;

    /// <param name="value">Of this sort, or of one that differs only in where <c>nil</c> may stand.</param>
    public bool Contains(Datum value) => value.IsNil ? Sort.IsOptional : Has(value);

    /// <summary>
    /// Whether it holds all the values of the other, whose sort is as for <see cref="Contains(Datum)"/>.
    /// </summary>
    public bool Encloses(Domain other) => other.IsEmpty || ((Kind == other.Kind || Sort.IsOptional) && HasAllOf(other));

    /// <summary>The same bounds in a sort that has <c>nil</c> in other places, or bags for some lists.</summary>
    public Domain As(Sort sort) =>
        sort == Sort ? this
        : Sort.IsOptional ? Item!.As(sort)
        : Sort == Sort.Nothing ? sort.Least
        : sort.IsOptional ? OptionalDomain.Of(As(sort.Item!))
        : sort.IsCollection ? Collection(sort.Kind, Item!.As(sort.Item!), Capacity)
        : new MapDomain(sort.Key!, Item!.As(sort.Item!));

    /// <summary>The smallest domain of its sort that holds the value.</summary>
    public abstract Domain Around(Datum value);

    /// <summary>The value with each of its parts replaced, and then put in order again.</summary>
    /// <param name="replace">Gets a part, after the place of its type among the <see cref="PartTypes"/>.</param>
    public abstract Datum Map(Datum value, Func<int, Datum, Datum> replace);

    public abstract long NumberOf(Datum value);

    public abstract Datum ValueOf(long number);

    /// <summary>How many values come before this one.</summary>
    public long PlaceOf(Datum value) => NumberOf(value) - Low;

    public Datum ValueAt(long place) => ValueOf(Low + place);

    /// <summary>All the values, in order. The caller makes sure that they are few enough.</summary>
    public IEnumerable<Datum> Values()
    {
        for (var place = 0L; (UInt128)place < Size; place++)
            yield return ValueAt(place);
    }

    /// <summary>A value of its sort, as the language writes it.</summary>
    public string Spell(Datum value) => value.IsNil ? OptionalDomain.Nil : SpellOwn(value);

    /// <summary>The value that is spelled exactly so, if there is one.</summary>
    public Datum? Parse(string text) =>
        Read(new ValueText(text)) is { } value && Spell(value) == text ? value : (Datum?)null;

    /// <summary>As <see cref="Parse"/>, but gives the value's number.</summary>
    public long? ParseNumber(string text) => Parse(text) is { } value ? NumberOf(value) : null;

    /// <summary>Takes one of its values off the front of a text. Null if none stands there.</summary>
    public abstract Datum? Read(ValueText text);

    public sealed override string ToString() => Describe();

    public static int BitsFor(UInt128 values) => values <= 1 ? 0 : (int)UInt128.Log2(values - 1) + 1;

    /// <summary>What the length and the places for the items take, in a collection that is kept like a list.</summary>
    protected static Int128 BitsAsList(Domain item, long capacity) =>
        BitsFor((UInt128)capacity + 1) + ((Int128)capacity * item.Bits);

    /// <summary>As a declaration would write it.</summary>
    protected abstract string Describe();

    /// <param name="value">Not <c>nil</c>, as for the next.</param>
    protected abstract bool Has(Datum value);

    protected abstract string SpellOwn(Datum value);

    /// <param name="other">Not empty, and of this kind unless this is optional.</param>
    protected abstract bool HasAllOf(Domain other);

    /// <param name="other">Neither encloses the other.</param>
    protected abstract Domain HullWith(Domain other);
}
