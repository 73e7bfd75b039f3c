using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// The bits of a value, from the lowest. Whatever is unused is zero, so equal values have equal bits. This is part of
/// the stored format.
/// <code>
/// scalar      its distance from the start of its type
/// scalar?     0 for nil, and else one more than that distance
/// other T?    | 1 unless nil | T |
/// record      | first field | second field | …
/// variant     as its VariantLayout says
/// list        | length | first item | second item | …
/// dense set   a bit for each possible member, in their order
/// other set   the list of its members in their order, and so is a bag
/// map         | the first key's item | the second key's item | …
/// </code>
/// </summary>
internal static unsafe class Packing
{
    /// <summary>Where a field starts within its record.</summary>
    public static long OffsetOfField(Sort record, long place) =>
        record.Fields.Take((int)place).Sum(each => each.Domain.Bits);

    /// <summary>What the length of a list takes.</summary>
    public static int LengthBits(this Domain list) => Layout.BitsFor((ulong)list.Capacity);

    /// <summary>Whether it is a set or a bag that is packed like a list.</summary>
    public static bool IsSorted(this Domain domain) => domain is BagDomain or SetDomain { IsDense: false };

    /// <summary>The value by itself, in whole words.</summary>
    public static ulong[] Encode(Domain domain, Datum value)
    {
        var words = new ulong[Math.Max(1, BitString.WordsFor(domain.Bits))];
        fixed (ulong* first = words)
            Write(first, at: 0, domain, value);

        return words;
    }

    /// <summary>Writes a value where all bits are zero.</summary>
    public static void Write(ulong* words, long at, Domain domain, Datum value)
    {
        Debug.Assert(domain.Contains(value));
        var item = domain.Item!;
        switch (domain)
        {
            case OptionalDomain when value.IsNil:
                break;
            case OptionalDomain { HasNilFlag: true }:
                WriteNumber(words, at, 1, 1);
                Write(words, at + 1, item, value);
                break;
            case RecordDomain:
                foreach (var (each, fieldValue) in domain.Sort.Fields.Zip(value.Items))
                {
                    Write(words, at, each.Domain, fieldValue);
                    at += each.Domain.Bits;
                }

                break;
            case VariantDomain { Layout: var layout }:
                WriteNumber(words, at, layout.CaseBits, value.Case);
                foreach (var (each, fieldValue) in domain.Sort.Cases[value.Case].Fields.Zip(value.Payload.Items))
                {
                    var field = domain.Sort.PlaceOf(each);
                    Write(words, at + layout.OffsetOf(field), each.Domain, fieldValue);
                    if (layout.FlagOf(field) is { } flag)
                        WriteNumber(words, at + flag, 1, 1);
                }

                break;
            case MapDomain:
                foreach (var (place, next) in value.Items.Index())
                    Write(words, at + (place * item.Bits), item, next);
                break;
            case ListDomain:
            case var _ when domain.IsSorted():
                WriteNumber(words, at, domain.LengthBits(), value.Items.Length);
                foreach (var (place, next) in value.Items.Index())
                    Write(words, at + domain.LengthBits() + (place * item.Bits), item, next);
                break;
            case SetDomain:
                foreach (var member in value.Items)
                    WriteNumber(words, at + item.PlaceOf(member), 1, 1);
                break;
            case ScalarDomain or OptionalDomain:
                WriteNumber(words, at, domain.Bits, domain.PlaceOf(value));
                break;
            default:
                throw new UnreachableException($"{domain} has no packing.");
        }
    }

    public static Datum Read(ulong* words, long at, Domain domain)
    {
        var item = domain.Item!;
        switch (domain)
        {
            case OptionalDomain { HasNilFlag: true }:
                return ReadNumber(words, at, 1) == 0 ? Datum.Nil : Read(words, at + 1, item);
            case RecordDomain:
                var fields = domain.Sort.Fields.Select(
                    (each, place) => Read(words, at + OffsetOfField(domain.Sort, place), each.Domain)
                );
                return Datum.Sequence([.. fields]);
            case VariantDomain { Layout: var layout }:
                var @case = ReadNumber(words, at, layout.CaseBits);
                var payload = domain
                    .Sort.Cases[@case]
                    .Fields.Select(each => Read(words, at + layout.OffsetOf(domain.Sort.PlaceOf(each)), each.Domain));
                return Datum.Variant(@case, Datum.Sequence([.. payload]));
            case MapDomain:
                return Datum.Sequence([.. ReadItems(words, at, item, domain.Capacity)]);
            case ListDomain:
            case var _ when domain.IsSorted():
                var length = ReadNumber(words, at, domain.LengthBits());
                return domain.Sort.Collect(ReadItems(words, at + domain.LengthBits(), item, length));
            case SetDomain:
                var members = Enumerable
                    .Range(0, (int)domain.Bits)
                    .Where(place => ReadNumber(words, at + place, 1) != 0);
                return Datum.Set(members.Select(place => item.ValueAt(place)));
            case ScalarDomain or OptionalDomain:
                return domain.ValueAt(ReadNumber(words, at, domain.Bits));
            default:
                throw new UnreachableException($"{domain} has no packing.");
        }
    }

    private static IEnumerable<Datum> ReadItems(ulong* words, long at, Domain item, long count) =>
        Enumerable.Range(0, (int)count).Select(place => Read(words, at + (place * item.Bits), item));

    private static long ReadNumber(ulong* words, long at, long width) =>
        width == 0 ? 0 : (long)BitString.Read(words, at, (int)width);

    private static void WriteNumber(ulong* words, long at, long width, long number)
    {
        if (width > 0)
            BitString.Write(words, at, (int)width, (ulong)number);
    }
}

/// <summary>A cell's value in its bits, ready to be written without allocating.</summary>
internal readonly unsafe struct PackedUpdate(LoweredModel model, CellUpdate update)
{
    private readonly Field _field = model.Cells[update.Cell];
    private readonly ulong[] _bits = Packing.Encode(model.Model.Cells[update.Cell].Domain, update.Value);

    public void WriteTo(ulong* state)
    {
        fixed (ulong* bits = _bits)
            BitString.Copy(bits, from: 0, state, _field.Offset, _field.Bits);
    }
}
