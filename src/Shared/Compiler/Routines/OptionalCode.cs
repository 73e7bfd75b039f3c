using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

internal sealed class OptionalCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    public static Node IsNil(Operand value) =>
        (HasNilFlag(value.Domain) ? value.Packed.Slice(0, 1) : value.Packed).Word.EqualTo(0);

    /// <summary>For a value that is not <c>nil</c>.</summary>
    public static Operand Required(Operand value)
    {
        var item = value.Domain.Item!;
        return HasNilFlag(value.Domain)
            ? Operand.Unpack(item, value.Packed.Slice(1, item.Bits))
            : Operand.Scalar(item, value.Packed.Word + (item.Low - 1));
    }

    /// <summary>A value of the type that an optional one is made of, as one of that.</summary>
    public Operand Some(Domain optional, Operand value) =>
        Operand.Unpack(
            optional,
            HasNilFlag(optional)
                ? Code.Join([new BitRun(1, 1), value.Packed], optional.Bits)
                : new BitRun(optional.Bits, value.Packed.Word + 1)
        );

    public override Node PlaceOf(Operand value)
    {
        if (!HasNilFlag(value.Domain))
            return value.Packed.Word;

        var kept = Values.Keep(value);
        var place = Code.NewRegister(0);
        Code.Unless(IsNil(kept), () => Code.Set(place, Values.PlaceOf(Required(kept)) + 1));
        return place;
    }

    public override Operand ValueAt(Domain domain, Node place)
    {
        if (!HasNilFlag(domain))
            return Operand.Unpack(domain, new BitRun(domain.Bits, place));

        var kept = Code.Keep(place);
        return NilOr(domain, isNil: kept.EqualTo(0), () => Some(domain, Values.ValueAt(domain.Item!, kept - 1)));
    }

    /// <summary>Here just one of the two domains need be optional.</summary>
    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        if (!value.Domain.Sort.IsOptional)
            return Some(to, Values.Convert(value, to.Item!, misfit));

        var kept = Values.Keep(value);
        if (to.Sort.IsOptional)
            return NilOr(to, IsNil(kept), () => Values.Convert(Required(kept), to, misfit));

        Code.JumpIf(IsNil(kept), misfit);
        return Values.Convert(Required(kept), to, misfit);
    }

    public override void Compare(Operand a, Operand b, Order order)
    {
        if (!HasNilFlag(a.Domain))
        {
            Compare(a.Packed.Word, b.Packed.Word, order);
            return;
        }

        Compare(!IsNil(a), !IsNil(b), order);
        Code.Unless(IsNil(a), () => Values.Compare(Required(a), Required(b), order));
    }

    private static bool HasNilFlag(Domain optional) => ((OptionalDomain)optional).HasNilFlag;

    private Operand NilOr(Domain optional, Node isNil, Func<Operand> otherwise)
    {
        var buffer = Code.NewBuffer(optional.Bits);
        Code.Unless(isNil, () => Code.Write(buffer, 0, otherwise().Packed));
        return Operand.Unpack(optional, buffer);
    }
}
