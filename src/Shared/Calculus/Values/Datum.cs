using System.Diagnostics;

namespace GlobalVars.Calculus.Values;

/// <summary>
/// A value of any type. It does not know its sort: a scalar is just its number, and a value of <c>T?</c> is either
/// <see cref="Nil"/> or the value of T as it is. Equal values have one form, so equality is structural.
/// </summary>
internal readonly struct Datum : IEquatable<Datum>, IComparable<Datum>
{
    // For a scalar its number, and for anything else its Form.
    private readonly long _number;
    private readonly Datum[]? _items;

    private Datum(long number, Datum[]? items)
    {
        _number = number;
        _items = items;
    }

    private enum Form
    {
        Nil,
        Sequence,

        /// <summary>A set or a bag.</summary>
        Sorted,
    }

    public static Datum Nil => new((long)Form.Nil, []);

    public static Datum EmptyList => Sequence([]);

    public bool IsNil => Is(Form.Nil);

    public bool IsScalar => _items is null;

    /// <summary>An integer, or the place of a value in its enumeration.</summary>
    public long Number
    {
        get
        {
            Debug.Assert(IsScalar);
            return _number;
        }
    }

    /// <summary>
    /// The fields of a record, the items of a list or a map, or the members of a set or a bag in ascending order.
    /// </summary>
    public Datum[] Items => _items!;

    /// <summary>The number of a variant's case.</summary>
    public int Case => (int)Items[0].Number;

    /// <summary>The fields of a variant's case, as a record.</summary>
    public Datum Payload => Items[1];

    public static implicit operator Datum(long number) => new(number, items: null);

    public static bool operator ==(Datum a, Datum b) => a.Equals(b);

    public static bool operator !=(Datum a, Datum b) => !a.Equals(b);

    public static Datum Truth(bool holds) => holds ? 1 : 0;

    /// <summary>A record, a list or a map.</summary>
    public static Datum Sequence(Datum[] items) => new((long)Form.Sequence, items);

    /// <summary>It is a pair, so that variants are in order by case first.</summary>
    public static Datum Variant(long @case, Datum payload) => Sequence([@case, payload]);

    public static Datum Set(IEnumerable<Datum> members) => new((long)Form.Sorted, [.. members.Distinct().Order()]);

    public static Datum Bag(IEnumerable<Datum> members) => new((long)Form.Sorted, [.. members.Order()]);

    /// <summary>This record, list or map with one item replaced.</summary>
    public Datum With(int place, Datum item)
    {
        Debug.Assert(Is(Form.Sequence));
        Datum[] items = [.. Items];
        items[place] = item;
        return Sequence(items);
    }

    /// <summary>Whether this collection holds the item.</summary>
    public bool Has(Datum item) => Is(Form.Sorted) ? Array.BinarySearch(Items, item) >= 0 : Items.Contains(item);

    /// <summary>
    /// The order of a type, which does not depend on its bounds. <c>nil</c> comes first. Records, lists and maps
    /// go by length and then from the left, and sets and bags from their greatest member down, like binary numbers.
    /// </summary>
    public int CompareTo(Datum other)
    {
        if (IsNil || other.IsNil)
            return other.IsNil.CompareTo(IsNil);
        if (IsScalar)
            return _number.CompareTo(other._number);
        if (Is(Form.Sorted))
            return CompareFromTheEnd(Items, other.Items);

        var byLength = Items.Length.CompareTo(other.Items.Length);
        return byLength != 0 ? byLength : Items.AsSpan().SequenceCompareTo(other.Items);
    }

    public bool Equals(Datum other) =>
        _number == other._number
        && IsScalar == other.IsScalar
        && (ReferenceEquals(_items, other._items) || _items.AsSpan().SequenceEqual(other._items));

    public override bool Equals(object? obj) => obj is Datum other && Equals(other);

    public override int GetHashCode() =>
        IsScalar ? _number.GetHashCode() : Items.Aggregate(~(int)_number, HashCode.Combine);

    private static int CompareFromTheEnd(Datum[] a, Datum[] b)
    {
        for (var back = 1; back <= Math.Min(a.Length, b.Length); back++)
        {
            var order = a[^back].CompareTo(b[^back]);
            if (order != 0)
                return order;
        }

        return a.Length.CompareTo(b.Length);
    }

    private bool Is(Form form) => !IsScalar && _number == (long)form;
}
