using System.Diagnostics;

namespace GlobalVars.Calculus.Values;

/// <summary>
/// Numbers the values of a domain in the order of its type, without gaps. Labels, binders and the members of a set
/// go by these numbers.
/// <code>
/// T?       nil is 0, and then come those of T
/// record   a digit for each field, the first with the most weight
/// list     a digit from 1 up for each item, so that shorter lists come first
/// set      a bit for each possible member
/// </code>
/// </summary>
internal static class Numbering
{
    /// <summary>How many lists there are, or else a number that is too large to be numbered.</summary>
    public static UInt128 CountLists(UInt128 items, long capacity)
    {
        if (items <= 1)
            return 1 + (items * (UInt128)capacity);

        var count = UInt128.One;
        for (var length = 0L; length < capacity && count <= Domain.MostNumbered; length++)
            count = (count * items) + 1;

        return count;
    }

    public static long NumberOf(this Domain domain, Datum value)
    {
        Debug.Assert(domain.IsNumbered && domain.Contains(value));
        var item = domain.Item!;
        return domain.Kind switch
        {
            SortKind.Optional => value.IsNil ? 0 : 1 + item.PlaceOf(value),
            SortKind.Record => (long)Tuples.Rank(FieldsOf(domain), NumbersOf(FieldsOf(domain), value.Items)),
            SortKind.List => value.Items.Aggregate(0L, (rank, next) =>
                (rank * (long)item.Size) + item.PlaceOf(next) + 1
            ),
            SortKind.Set => value.Items.Sum(member => 1L << (int)item.PlaceOf(member)),
            _ => value.Number,
        };
    }

    public static Datum ValueOf(this Domain domain, long number)
    {
        Debug.Assert(domain.IsNumbered && domain.Contains(number));
        var item = domain.Item!;
        return domain.Kind switch
        {
            SortKind.Optional => number == 0 ? Datum.Nil : item.ValueAt(number - 1),
            SortKind.Record => Datum.Sequence(
                ValuesOf(FieldsOf(domain), Tuples.Unrank(FieldsOf(domain), (ulong)number))
            ),
            SortKind.List => ListNumbered(item, number),
            SortKind.Set => SetNumbered(item, number),
            _ => number,
        };
    }

    /// <summary>The least value of a domain that has any, numbered or not.</summary>
    public static Datum First(Domain domain) =>
        domain.Kind switch
        {
            SortKind.Optional => Datum.Nil,
            SortKind.Record => Datum.Sequence(Array.ConvertAll(FieldsOf(domain), First)),
            SortKind.List => Datum.EmptyList,
            SortKind.Set => Datum.Set([]),
            _ => domain.Low,
        };

    /// <summary>How many values come before this one.</summary>
    public static long PlaceOf(this Domain domain, Datum value) => domain.NumberOf(value) - domain.Low;

    public static Datum ValueAt(this Domain domain, long place) => domain.ValueOf(domain.Low + place);

    /// <summary>All the values, in order. The caller makes sure that they are few enough.</summary>
    public static IEnumerable<Datum> Values(this Domain domain)
    {
        for (var place = 0L; (UInt128)place < domain.Size; place++)
            yield return domain.ValueAt(place);
    }

    public static long[] NumbersOf(Domain[] domains, Datum[] values) => [.. domains.Zip(values, NumberOf)];

    public static Datum[] ValuesOf(Domain[] domains, long[] numbers) => [.. domains.Zip(numbers, ValueOf)];

    private static Domain[] FieldsOf(Domain record) => Array.ConvertAll(record.Sort.Fields, each => each.Domain);

    private static Datum ListNumbered(Domain item, long number)
    {
        var items = new Stack<Datum>();
        while (number > 0)
        {
            (number, var digit) = Math.DivRem(number - 1, (long)item.Size);
            items.Push(item.ValueAt(digit));
        }

        return Datum.Sequence([.. items]);
    }

    private static Datum SetNumbered(Domain member, long number) =>
        Datum.Set(member.Values().Where((_, place) => ((number >> place) & 1) != 0));
}
