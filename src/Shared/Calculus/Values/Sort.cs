using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Calculus.Values;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum SortKind : byte
{
    Integer,

    /// <summary>Bool is one too.</summary>
    Enumeration,
    Symmetric,
    Record,
    List,
    Set,
    Optional,

    /// <summary>Has no value. It is what <c>nil</c>, <c>[]</c> and <c>{}</c> are made of, and fits anywhere.</summary>
    Nothing,
    Variant,
    Bag,
    Map,
}

internal sealed record RecordField(string Name, Domain Domain);

/// <summary>
/// A type as the type checker sees it: without the bounds of its ranges and lists. There is one object for each sort,
/// so they are compared by reference.
/// </summary>
internal sealed class Sort
{
    public static readonly Sort Bool = Enumeration("Bool", ["false", "true"]);
    public static readonly Sort Integer = new(SortKind.Integer, "an integer");
    public static readonly Sort Nothing = new(SortKind.Nothing, "nothing");

    private readonly string? _name;
    private Sort? _list;
    private Sort? _set;
    private Sort? _bag;
    private Sort? _optional;

    // By the sort of the key, and then by the key. The built-in sorts must not keep those of every model alive.
    private ConditionalWeakTable<Sort, ConcurrentDictionary<Domain, Sort>>? _maps;

    private Sort(SortKind kind, string? name)
    {
        Kind = kind;
        _name = name;
    }

    public SortKind Kind { get; }

    public string Name => _name ?? Describe();

    /// <summary>The names of an enumeration's values. Null for any other sort.</summary>
    public string[]? Values { get; private init; }

    /// <summary>How many values an enumeration or a symmetric sort has. They are numbered from 0.</summary>
    public long Count { get; private init; }

    /// <summary>Those of a record, or those that any case of a variant has, each once.</summary>
    public RecordField[] Fields { get; private init; } = [];

    /// <summary>Those of a variant. Each is a record sort with the name of the case, which no expression has.</summary>
    public Sort[] Cases { get; private init; } = [];

    /// <summary>What stands before and after the fields of a record in its spelling.</summary>
    public (string Open, string Close) Brackets { get; private init; }

    /// <summary>What a collection, a map or an optional sort is made of.</summary>
    public Sort? Item { get; private init; }

    /// <summary>
    /// That of a map. Its bounds are part of the sort, since a map has an item for each of its values.
    /// </summary>
    public Domain? Key { get; private init; }

    public bool IsScalar => Kind is SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing;

    public bool IsOptional => Kind == SortKind.Optional;

    public bool IsCollection => Kind is SortKind.List or SortKind.Set or SortKind.Bag;

    public bool HasItems => IsCollection || Kind == SortKind.Map;

    /// <summary>Whether a permutation of some symmetric sort moves its values.</summary>
    public bool HasSymmetry { get; private init; }

    /// <summary>Its smallest domain. Where it has a range, that is empty.</summary>
    public Domain Least =>
        field ??= Kind switch
        {
            SortKind.Integer or SortKind.Nothing => new ScalarDomain(this, 1, 0),
            SortKind.Enumeration or SortKind.Symmetric => new ScalarDomain(this, 0, Count - 1),
            SortKind.Record => new RecordDomain(this),
            SortKind.Variant => new VariantDomain(this),
            SortKind.List => new ListDomain(Item!.Least, capacity: 0),
            SortKind.Set => new SetDomain(Item!.Least, bound: 0),
            SortKind.Bag => new BagDomain(Item!.Least, capacity: 0),
            SortKind.Map => new MapDomain(Key!, Item!.Least),
            SortKind.Optional => OptionalDomain.Of(Item!.Least),
        };

    public Sort List => Derived(ref _list, SortKind.List);

    public Sort Set => Derived(ref _set, SortKind.Set);

    public Sort Bag => Derived(ref _bag, SortKind.Bag);

    /// <summary><c>T??</c> is <c>T?</c>: there is one <c>nil</c>.</summary>
    public Sort Optional => IsOptional ? this : Derived(ref _optional, SortKind.Optional);

    /// <summary>The sort without its <c>nil</c>.</summary>
    public Sort Required => IsOptional ? Item! : this;

    public static Sort Enumeration(string name, string[] values) =>
        new(SortKind.Enumeration, name) { Values = values, Count = values.Length };

    public static Sort Symmetric(string name, long count) =>
        new(SortKind.Symmetric, name) { Count = count, HasSymmetry = true };

    public static Sort Record(string name, RecordField[] fields, (string, string)? brackets = null) =>
        new(SortKind.Record, name)
        {
            Fields = fields,
            Brackets = brackets ?? (name + "(", ")"),
            HasSymmetry = fields.Any(each => each.Domain.Sort.HasSymmetry),
        };

    /// <param name="cases">A field that several have must have one type.</param>
    public static Sort Variant(string name, (string Name, RecordField[] Fields)[] cases)
    {
        static Sort Case((string Name, RecordField[] Fields) each) =>
            Record(each.Name, each.Fields, each.Fields.Length == 0 ? (each.Name, "") : null);

        RecordField[] fields = [.. cases.SelectMany(each => each.Fields).Distinct()];
        Debug.Assert(fields.DistinctBy(each => each.Name).Count() == fields.Length);
        return new(SortKind.Variant, name)
        {
            Cases = Array.ConvertAll(cases, Case),
            Fields = fields,
            HasSymmetry = fields.Any(each => each.Domain.Sort.HasSymmetry),
        };
    }

    /// <summary>Where a field of the variant stands in one of its cases, or -1 if that lacks it.</summary>
    public int PlaceInCase(long @case, long field) => Array.IndexOf(Cases[@case].Fields, Fields[field]);

    /// <summary>
    /// Where a field of the record, or of one of the variant's cases, stands among the <see cref="Fields"/>.
    /// </summary>
    public int PlaceOf(RecordField field) => Array.IndexOf(Fields, field);

    /// <summary>The numbers of the cases that have a field.</summary>
    public int[] CasesWith(long field) =>
        [.. Enumerable.Range(0, Cases.Length).Where(@case => PlaceInCase(@case, field) >= 0)];

    /// <summary>The list, set, bag or optional sort of this one.</summary>
    public Sort Within(SortKind container) =>
        container switch
        {
            SortKind.List => List,
            SortKind.Set => Set,
            SortKind.Bag => Bag,
            SortKind.Optional => Optional,
            _ => throw new ArgumentOutOfRangeException(nameof(container), container, "not made of one other sort"),
        };

    /// <summary>The sort of the maps that have items of this one.</summary>
    public Sort MapFrom(Domain key)
    {
        Sort NewMap(Domain _) =>
            new(SortKind.Map, null)
            {
                Item = this,
                Key = key,
                HasSymmetry = HasSymmetry || key.Sort.HasSymmetry,
            };

        var maps = LazyInitializer.EnsureInitialized(ref _maps);
        return maps.GetOrCreateValue(key.Sort).GetOrAdd(key, NewMap);
    }

    /// <summary>The same kind of container for other items.</summary>
    public Sort WithItem(Sort item) => Key is null ? item.Within(Kind) : item.MapFrom(Key);

    /// <summary>The value of this collection or map sort that has these items.</summary>
    public Datum Collect(IEnumerable<Datum> items) =>
        Kind switch
        {
            SortKind.Set => Datum.Set(items),
            SortKind.Bag => Datum.Bag(items),
            _ => Datum.Sequence([.. items]),
        };

    public string Spell(Datum value) => Least.Spell(value);

    public override string ToString() => Name;

    // The built-in sorts are shared by all threads, and only one may be the derived sort.
    private Sort Derived(ref Sort? known, SortKind kind)
    {
        if (known is null)
            Interlocked.CompareExchange(
                ref known,
                new Sort(kind, null) { Item = this, HasSymmetry = HasSymmetry },
                null
            );

        return known;
    }

    private string Describe()
    {
        var items = Item == Integer ? "integers" : Item!.Name;
        return Kind switch
        {
            SortKind.List => Item == Nothing ? "the empty list" : $"a list of {items}",
            SortKind.Set => Item == Nothing ? "the empty set" : $"a set of {items}",
            SortKind.Bag => Item == Nothing ? "the empty bag" : $"a bag of {items}",
            SortKind.Map => $"a map from {Key} to {items}",
            _ => Item == Nothing ? "nil" : $"{Item!.Name} or nil",
        };
    }
}
