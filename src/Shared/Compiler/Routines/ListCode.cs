using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

internal sealed class ListCode(Assembler code, ValueCode values) : CollectionCode(code, values)
{
    public static Node Length(Operand list) => list.Packed.Slice(0, list.Domain.LengthBits()).Word;

    /// <summary>So many items from a place on.</summary>
    public static BitRun Items(Operand list, Node first, long count)
    {
        var (domain, width) = (list.Domain, list.Domain.Item!.Bits);
        return list.Packed.Slice((first * width) + domain.LengthBits(), Math.Min(count, domain.Capacity) * width);
    }

    /// <summary>For a list that is long enough to have it.</summary>
    public BitRun Item(Operand list, Node place) =>
        list.Domain.Capacity == 0 ? Values.Any(list.Domain.Item!).Packed : Items(list, place, count: 1);

    /// <summary>As <see cref="Item"/>.</summary>
    public Operand ItemAt(Operand list, Node place) => Operand.Unpack(list.Domain.Item!, Item(list, place));

    public Operand Tail(Operand list)
    {
        Code.JumpIf(Length(list).EqualTo(0), Code.Fault);

        var shorter = new ListDomain(list.Domain.Item!, Math.Max(0, list.Domain.Capacity - 1));
        var length = new BitRun(shorter.LengthBits(), Length(list) - 1);
        return Operand.Unpack(shorter, Code.Join([length, Items(list, 1, shorter.Capacity)], shorter.Bits));
    }

    public override Node SizeOf(Operand collection) => Length(collection);

    public override Node Has(Operand collection, Operand item) =>
        !Code.Passes(found => ForEach(collection, other => Code.JumpIf(Values.AreEqual(other, item), found)));

    public override void ForEach(Operand collection, Action<Operand> body)
    {
        if (collection.Domain.Capacity > 0)
            Code.Loop(0, Length(collection) - 1, place => body(ItemAt(collection, place)));
    }

    public override Node PlaceOf(Operand value)
    {
        var list = Values.Keep(value);
        var place = Code.NewRegister(0);
        ForEach(list, item => Code.Set(place, (place * CountOf(item.Domain)) + Values.PlaceOf(item) + 1));
        return place;
    }

    // The digits come off from the last item, so the length is counted first.
    public override Operand ValueAt(Domain domain, Node place)
    {
        var item = domain.Item!;
        var number = Code.Keep(place);
        var buffer = Code.NewBuffer(domain.Bits);
        if (item.IsEmpty || domain.Capacity == 0)
            return Operand.Unpack(domain, buffer);

        var length = Code.NewRegister(0);
        var rest = Code.NewRegister(number);
        Code.Skippable(counted => Code.Loop(1, domain.Capacity, sofar =>
            {
                Code.JumpIf(rest.EqualTo(0), counted);
                Code.Set(rest, (rest - 1) / CountOf(item));
                Code.Set(length, sofar);
            }));

        Code.Set(rest, number);
        Code.Loop(1, length, fromEnd =>
        {
            var offset = ((length - fromEnd) * item.Bits) + domain.LengthBits();
            Code.Write(buffer, offset, Values.ValueAt(item, (rest - 1) % CountOf(item)).Packed);
            Code.Set(rest, (rest - 1) / CountOf(item));
        });

        Code.Write(buffer, 0, new BitRun(domain.LengthBits(), length));
        return Operand.Unpack(domain, buffer);
    }

    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var list = new ListBuilder(Code, Values, to, misfit);
        list.AddAll(value);
        return list.Finish();
    }

    public override void Compare(Operand a, Operand b, Order order)
    {
        Compare(Length(a), Length(b), order);
        Code.Loop(0, Length(a) - 1, place => Values.Compare(ItemAt(a, place), ItemAt(b, place), order));
    }
}

/// <summary>Writes the code that builds a list of a domain from the left.</summary>
internal sealed class ListBuilder(Assembler code, ValueCode values, Domain domain, Mark misfit)
{
    private readonly BitRun _buffer = code.NewBuffer(domain.Bits);
    private Node _length = 0;

    // No more than this many items have been added.
    private long _most;

    public void Add(Operand item)
    {
        var place = Grow(1, most: 1);
        Put(place, item);
    }

    public void AddAll(Operand list)
    {
        if (list.Domain.Capacity == 0)
            return;

        list = values.Keep(list);
        var isFirst = _length.Is(0);
        var first = Grow(ListCode.Length(list), list.Domain.Capacity);
        if (isFirst && list.Domain.Item == domain.Item)
        {
            // The places past its end are zero, and so can be copied along.
            code.Write(_buffer, domain.LengthBits(), ListCode.Items(list, 0, domain.Capacity));
            return;
        }

        var place = code.NewRegister(first);
        values.Lists.ForEach(list, item =>
        {
            Put(place, item);
            code.Set(place, place + 1);
        });
    }

    /// <param name="forEach">Writes a loop that hands each item to the action that it is given.</param>
    public void AddEach(Action<Action<Operand>> forEach)
    {
        var length = code.NewRegister(_length);
        forEach(item =>
        {
            code.JumpIf(!length.Below(domain.Capacity), misfit);
            Put(length, item);
            code.Set(length, length + 1);
        });
        (_length, _most) = (length, domain.Capacity);
    }

    public Operand Finish()
    {
        code.Write(_buffer, 0, new BitRun(domain.LengthBits(), _length));
        return Operand.Unpack(domain, _buffer);
    }

    // Returns the length before.
    private Node Grow(Node count, long most)
    {
        var before = _length;
        _length = code.Keep(_length + count);
        _most += most;
        if (_most > domain.Capacity)
            code.JumpIf(((Node)domain.Capacity).Below(_length), misfit);

        return before;
    }

    private void Put(Node place, Operand item)
    {
        var packed = values.Convert(item, domain.Item!, misfit).Packed;
        if (domain.Capacity > 0)
            code.Write(_buffer, (place * packed.Width) + domain.LengthBits(), packed);
    }
}
