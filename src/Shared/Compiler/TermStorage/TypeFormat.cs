using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.TermStorage;

/// <summary>The stored form of sorts, domains and values. Each writer stands beside its reader.</summary>
internal static class TypeFormat
{
    // In the place of a domain's sort, it says that each of its sets has a capacity. No sort starts like that.
    private const int WithSetBounds = -64;

    /// <summary>
    /// A sort with a name is its number in the model. Any other is its kind, negated, and then any key and its item's
    /// sort.
    /// </summary>
    public static void WriteSort(this BinaryWriter writer, Model model, Sort sort)
    {
        var isNamed = sort.Item is null && sort != Sort.Nothing;
        writer.Number(isNamed ? model.Sorts.IndexOf(sort) : -(long)sort.Kind);
        if (sort.Key is { } key)
            writer.WriteDomain(model, key);
        if (sort.Item is { } item)
            writer.WriteSort(model, item);
    }

    public static Sort ReadSort(this BinaryReader reader, Model model) => ReadSort(reader, model, reader.Int());

    public static void WriteDomain(this BinaryWriter writer, Model model, Domain domain)
    {
        static bool HasSetBound(Domain? part) =>
            part is not null && (part is SetDomain { HasBound: true } || HasSetBound(part.Item));

        var hasSetBounds = HasSetBound(domain);
        if (hasSetBounds)
            writer.Number(WithSetBounds);

        writer.WriteSort(model, domain.Sort);
        for (var part = domain; part is not null; part = part.Item)
        {
            if (part.IsScalar)
                writer.Numbers(part.Low, part.High);
            else if (part.Sort.IsCollection && (hasSetBounds || part.Kind != SortKind.Set))
                writer.Number(part.Capacity);
        }
    }

    public static Domain ReadDomain(this BinaryReader reader, Model model)
    {
        var first = reader.Int();
        var hasSetBounds = first == WithSetBounds;
        Domain Bounds(Sort sort) =>
            sort.Kind switch
            {
                SortKind.Record or SortKind.Variant => sort.Least,
                SortKind.Set when !hasSetBounds => new SetDomain(Bounds(sort.Item!)),
                SortKind.List or SortKind.Set or SortKind.Bag => Domain.Collection(
                    sort.Kind,
                    capacity: reader.Number(),
                    item: Bounds(sort.Item!)
                ),
                SortKind.Map => new MapDomain(sort.Key!, Bounds(sort.Item!)),
                SortKind.Optional => OptionalDomain.Of(Bounds(sort.Item!)),
                SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing => new ScalarDomain(
                    sort,
                    low: reader.Number(),
                    high: reader.Number()
                ),
            };

        return Bounds(ReadSort(reader, model, hasSetBounds ? reader.Int() : first));
    }

    public static void WriteValue(this BinaryWriter writer, Sort sort, Datum value)
    {
        if (sort.IsOptional)
            writer.Write(value.IsNil);
        if (value.IsNil)
            return;

        var required = sort.Required;
        if (required.Kind == SortKind.Variant)
        {
            writer.Number(value.Case);
            writer.WriteValue(required.Cases[value.Case], value.Payload);
            return;
        }

        if (required.IsScalar)
            writer.Number(value.Number);
        else if (required.HasItems)
            writer.Numbers(value.Items.Length);

        foreach (var (place, item) in required.IsScalar ? [] : value.Items.Index())
            writer.WriteValue(required.Item ?? required.Fields[place].Domain.Sort, item);
    }

    public static Datum ReadValue(this BinaryReader reader, Sort sort)
    {
        // An item may take no bytes at all, so the length says nothing of the data that is left.
        Datum[] Items() => [.. Enumerable.Range(0, reader.Int()).Select(_ => reader.ReadValue(sort.Item!))];
        Datum OfCase(int @case) => Datum.Variant(@case, reader.ReadValue(sort.Cases[@case]));

        return sort.Kind switch
        {
            SortKind.Optional => reader.ReadBoolean() ? Datum.Nil : reader.ReadValue(sort.Item!),
            SortKind.Record => Datum.Sequence(
                Array.ConvertAll(sort.Fields, each => reader.ReadValue(each.Domain.Sort))
            ),
            SortKind.Variant => OfCase(reader.Int()),
            SortKind.List or SortKind.Set or SortKind.Bag or SortKind.Map => sort.Collect(Items()),
            SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing => reader.Number(),
        };
    }

    private static Sort ReadSort(BinaryReader reader, Model model, int first) =>
        first switch
        {
            >= 0 => model.Sorts[first],
            -(int)SortKind.Nothing => Sort.Nothing,
            -(int)SortKind.Map when reader.ReadDomain(model) is var key => reader.ReadSort(model).MapFrom(key),
            _ => reader.ReadSort(model).Within((SortKind)(-first)),
        };
}
