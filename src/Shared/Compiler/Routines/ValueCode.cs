using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code that makes values, numbers them as <see cref="Numbering"/> does, and takes them apart.
/// </summary>
internal sealed class ValueCode(Assembler code)
{
    public Operand Constant(Domain domain, Datum value)
    {
        if (domain.IsScalar)
            return Operand.Scalar(domain, value.Number);
        if (domain.Bits <= BitString.WordBits)
            return Operand.Unpack(domain, new BitRun(domain.Bits, (long)Packing.Encode(domain, value)[0]));

        var buffer = code.NewBuffer(domain.Bits);
        foreach (var (place, word) in Packing.Encode(domain, value).Index().Where(each => each.Item != 0))
        {
            var offset = (long)place * BitString.WordBits;
            code.Write(buffer, offset, new BitRun(Math.Min(BitString.WordBits, domain.Bits - offset), (long)word));
        }

        return Operand.Unpack(domain, buffer);
    }

    /// <summary>Some value of a domain, for code that is never reached or whose result is not looked at.</summary>
    public Operand Any(Domain domain) => Operand.Unpack(domain, code.Join([], domain.Bits));

    /// <summary>The value, computed once. A wide one stays where it is.</summary>
    public Operand Keep(Operand value)
    {
        var domain = value.Domain;
        if (domain.IsScalar)
            return Operand.Scalar(domain, code.Keep(value.Number));

        return value.Packed.FitsWord
            ? Operand.Unpack(domain, new BitRun(domain.Bits, code.Keep(value.Packed.Word)))
            : value;
    }

    /// <summary>The value as it is now, whatever is written to the variables later.</summary>
    public Operand Snapshot(Operand value) =>
        value.Packed is { FitsWord: false, Region: Region.Target } bits
            ? Operand.Unpack(value.Domain, code.Join([bits], bits.Width))
            : Keep(value);

    /// <summary>A value of the type that an optional one is made of, as one of that.</summary>
    public Operand Some(Domain optional, Operand value) =>
        Operand.Unpack(
            optional,
            optional.HasNilFlag
                ? code.Join([new BitRun(1, 1), value.Packed], optional.Bits)
                : new BitRun(optional.Bits, value.Packed.Word + 1)
        );

    /// <summary>An item of a list that is long enough to have it.</summary>
    public BitRun Item(Operand list, Node place) =>
        list.Domain.Capacity == 0 ? Any(list.Domain.Item!).Packed : list.Items(place, count: 1);

    public void ForEachItem(Operand list, Action<Operand> body)
    {
        if (list.Domain.Capacity > 0)
            code.Loop(0, list.Length - 1, place => body(Operand.Unpack(list.Domain.Item!, Item(list, place))));
    }

    public void ForEachMember(Operand set, Action<Operand> body) =>
        ForEachValue(set.Domain.Item!, (place, skip) => code.JumpIf(!set.HasMember(place), skip), body);

    /// <param name="filter">Given a value's place, may jump to the mark to leave it out.</param>
    public void ForEachValue(Domain domain, Action<Node, Mark>? filter, Action<Operand> body)
    {
        if (domain.IsEmpty)
            return;

        code.Loop(0, domain.High - domain.Low, place => code.Skippable(skip =>
            {
                filter?.Invoke(place, skip);
                body(Keep(ValueAt(domain, place)));
            }));
    }

    /// <summary>How many values of its domain come before this one.</summary>
    public Node PlaceOf(Operand value)
    {
        var domain = value.Domain;
        if (IsItsOwnPlace(domain))
            return value.Packed.Word;

        value = Keep(value);
        if (domain.Kind == SortKind.Record)
        {
            Node WithDigit(Node sofar, (int Index, RecordField Item) each) =>
                (sofar * SizeOf(each.Item.Domain)) + PlaceOf(Operand.Unpack(each.Item.Domain, value.Field(each.Index)));

            return domain.Sort.Fields.Index().Aggregate((Node)0, WithDigit);
        }

        var place = code.NewRegister(0);
        if (domain.Kind == SortKind.List)
        {
            ForEachItem(value, item => code.Set(place, (place * SizeOf(item.Domain)) + PlaceOf(item) + 1));
            return place;
        }

        code.Skippable(isNil =>
        {
            code.JumpIf(value.IsNil, isNil);
            code.Set(place, PlaceOf(value.Required) + 1);
        });
        return place;
    }

    private static bool IsItsOwnPlace(Domain domain) =>
        domain.IsScalar || domain.Kind == SortKind.Set || domain is { Kind: SortKind.Optional, HasNilFlag: false };

    private static long SizeOf(Domain domain) => (long)(ulong)domain.Size;

    private Operand ValueAt(Domain domain, Node place)
    {
        if (IsItsOwnPlace(domain))
            return Operand.Unpack(domain, new BitRun(domain.Bits, place));

        var kept = code.Keep(place);
        return domain.Kind switch
        {
            SortKind.Record => RecordAt(domain, kept),
            SortKind.List => ListAt(domain, kept),
            _ => OptionalAt(domain, kept),
        };
    }

    private Operand RecordAt(Domain record, Node place)
    {
        var fields = new Stack<BitRun>();
        foreach (var each in Enumerable.Reverse(record.Sort.Fields))
        {
            fields.Push(ValueAt(each.Domain, place % SizeOf(each.Domain)).Packed);
            place = code.Keep(place / SizeOf(each.Domain));
        }

        return Operand.Unpack(record, code.Join(fields, record.Bits));
    }

    private Operand OptionalAt(Domain optional, Node place)
    {
        var buffer = code.NewBuffer(optional.Bits);
        code.Skippable(isNil =>
        {
            code.JumpIf(place.EqualTo(0), isNil);
            code.Write(buffer, 0, Some(optional, ValueAt(optional.Item!, place - 1)).Packed);
        });
        return Operand.Unpack(optional, buffer);
    }

    // The digits come off from the last item, so the length is counted first.
    private Operand ListAt(Domain list, Node place)
    {
        var item = list.Item!;
        var buffer = code.NewBuffer(list.Bits);
        if (item.IsEmpty || list.Capacity == 0)
            return Operand.Unpack(list, buffer);

        var length = code.NewRegister(0);
        var rest = code.NewRegister(place);
        code.Skippable(counted => code.Loop(1, list.Capacity, sofar =>
            {
                code.JumpIf(rest.EqualTo(0), counted);
                code.Set(rest, (rest - 1) / SizeOf(item));
                code.Set(length, sofar);
            }));

        code.Set(rest, place);
        code.Loop(1, length, fromEnd =>
        {
            code.Write(
                buffer,
                ((length - fromEnd) * item.Bits) + list.LengthBits,
                ValueAt(item, (rest - 1) % SizeOf(item)).Packed
            );
            code.Set(rest, (rest - 1) / SizeOf(item));
        });
        code.Write(buffer, 0, new BitRun(list.LengthBits, length));
        return Operand.Unpack(list, buffer);
    }
}
