using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.TermStorage;

/// <summary>The stored form of sorts, domains and values. Each writer stands beside its reader.</summary>
internal static class TypeFormat
{
    /// <summary>
    /// A sort with a name is its number in the model. Any other is its kind, negated, and then its item's sort.
    /// </summary>
    public static void WriteSort(this BinaryWriter writer, Model model, Sort sort)
    {
        var isNamed = sort.Item is null && sort != Sort.Nothing;
        writer.Number(isNamed ? model.Sorts.IndexOf(sort) : -(long)sort.Kind);
        if (sort.Item is { } item)
            writer.WriteSort(model, item);
    }

    public static Sort ReadSort(this BinaryReader reader, Model model) =>
        reader.Int() switch
        {
            >= 0 and var number => model.Sorts[number],
            -(int)SortKind.Nothing => Sort.Nothing,
            var negated => reader.ReadSort(model).Within((SortKind)(-negated)),
        };

    public static void WriteDomain(this BinaryWriter writer, Model model, Domain domain)
    {
        writer.WriteSort(model, domain.Sort);
        for (var part = domain; part is not null; part = part.Item)
        {
            if (part.IsScalar)
                writer.Numbers(part.Low, part.High);
            else if (part.Kind == SortKind.List)
                writer.Number(part.Capacity);
        }
    }

    public static Domain ReadDomain(this BinaryReader reader, Model model) =>
        ReadBounds(reader, reader.ReadSort(model));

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
        else if (required.IsCollection)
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
            SortKind.List => Datum.Sequence(Items()),
            SortKind.Set => Datum.Set(Items()),
            SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing => reader.Number(),
        };
    }

    private static Domain ReadBounds(BinaryReader reader, Sort sort) =>
        sort.Kind switch
        {
            SortKind.Record or SortKind.Variant => sort.Least,
            SortKind.List => new ListDomain(capacity: reader.Number(), item: ReadBounds(reader, sort.Item!)),
            SortKind.Set => new SetDomain(ReadBounds(reader, sort.Item!)),
            SortKind.Optional => OptionalDomain.Of(ReadBounds(reader, sort.Item!)),
            SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing => new ScalarDomain(
                sort,
                low: reader.Number(),
                high: reader.Number()
            ),
        };
}
