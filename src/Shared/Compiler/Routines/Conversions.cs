using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code that takes a value from one domain to another, whose sort may have <c>nil</c> in other places.
/// A value that the other does not have jumps to a mark, the <em>misfit</em>.
/// </summary>
internal sealed class Conversions(Assembler code, ValueCode values)
{
    public Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var from = value.Domain;
        if (from == to)
            return value;
        if (from.Sort.IsOptional)
            return FromOptional(values.Keep(value), to, misfit);
        if (to.Sort.IsOptional)
            return values.Some(to, Convert(value, to.Item!, misfit));
        if (from.Sort == Sort.Nothing || to.Sort == Sort.Nothing)
        {
            code.Jump(misfit);
            return values.Any(to);
        }

        switch (to.Kind)
        {
            case SortKind.List:
                var list = new ListBuilder(code, values, this, to, misfit);
                list.AddAll(value);
                return list.Finish();
            case SortKind.Set:
                var set = new SetBuilder(code, values, this, to, misfit);
                set.AddAll(value);
                return set.Value;
            default:
                return InRange(value, to, misfit);
        }
    }

    private Operand InRange(Operand value, Domain to, Mark misfit)
    {
        var (isTooLow, isTooHigh) = (value.Domain.Low < to.Low, value.Domain.High > to.High);
        var number = isTooLow || isTooHigh ? code.Keep(value.Number) : value.Number;
        if (isTooLow)
            code.JumpIf(number.Below(to.Low), misfit);
        if (isTooHigh)
            code.JumpIf(((Node)to.High).Below(number), misfit);

        return Operand.Scalar(to, number);
    }

    private Operand FromOptional(Operand value, Domain to, Mark misfit)
    {
        if (!to.Sort.IsOptional)
        {
            code.JumpIf(value.IsNil, misfit);
            return Convert(value.Required, to, misfit);
        }

        var buffer = code.NewBuffer(to.Bits);
        code.Skippable(isNil =>
        {
            code.JumpIf(value.IsNil, isNil);
            code.Write(buffer, 0, Convert(value.Required, to, misfit).Packed);
        });
        return Operand.Unpack(to, buffer);
    }
}

/// <summary>Writes the code that builds a list of a domain from the left.</summary>
internal sealed class ListBuilder(Assembler code, ValueCode values, Conversions conversions, Domain domain, Mark misfit)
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
        var first = Grow(list.Length, list.Domain.Capacity);
        if (isFirst && list.Domain.Item == domain.Item)
        {
            // The places past its end are zero, and so can be copied along.
            code.Write(_buffer, domain.LengthBits, list.Items(0, domain.Capacity));
            return;
        }

        var place = code.NewRegister(first);
        values.ForEachItem(list, item =>
        {
            Put(place, item);
            code.Set(place, place + 1);
        });
    }

    public Operand Finish()
    {
        code.Write(_buffer, 0, new BitRun(domain.LengthBits, _length));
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
        var packed = conversions.Convert(item, domain.Item!, misfit).Packed;
        if (domain.Capacity > 0)
            code.Write(_buffer, (place * packed.Width) + domain.LengthBits, packed);
    }
}

/// <summary>Writes the code that builds a set of a domain.</summary>
/// <param name="misfit">Null leaves out the members that the domain does not have.</param>
internal sealed class SetBuilder(Assembler code, ValueCode values, Conversions conversions, Domain domain, Mark? misfit)
{
    private readonly BitRun _buffer = code.NewBuffer(domain.Bits);

    public Operand Value => Operand.Unpack(domain, _buffer);

    public void Add(Operand member) =>
        code.Skippable(skip =>
        {
            var converted = conversions.Convert(member, domain.Item!, misfit ?? skip);
            if (domain.Bits > 0)
                code.Write(_buffer, values.PlaceOf(converted), new BitRun(1, 1));
        });

    public void AddAll(Operand set)
    {
        if (set.Domain.Item == domain.Item)
            code.Update(_buffer, set.Packed, (ours, theirs) => ours | theirs);
        else
            values.ForEachMember(values.Keep(set), Add);
    }

    /// <summary>Keeps the members that another set of this domain has, or those that it has not.</summary>
    public void Restrict(Op op, Operand other) =>
        code.Update(_buffer, other.Packed, (ours, theirs) => ours & (op == Op.Intersection ? theirs : theirs ^ -1));
}
