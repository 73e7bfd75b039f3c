using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

internal sealed class MapCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    /// <param name="place">That of its key.</param>
    public BitRun BitsOfItem(Operand map, Node place)
    {
        var item = map.Domain.Item!;
        return map.Domain.Capacity == 0 ? Values.Any(item).Packed : map.Packed.Slice(place * item.Bits, item.Bits);
    }

    /// <summary>The map that has an item for each key.</summary>
    /// <param name="itemAt">Writes the code for an item in the bits of its type, given the place of its key.</param>
    public Operand Tabulate(Domain domain, Func<Node, Operand> itemAt)
    {
        var buffer = Code.NewBuffer(domain.Bits);
        ForEachPlace(domain, place => Code.Write(buffer, place * domain.Item!.Bits, itemAt(place).Packed));
        return Operand.Unpack(domain, buffer);
    }

    public override Node PlaceOf(Operand value)
    {
        var map = Values.Keep(value);
        var number = Code.NewRegister(0);
        ForEachPlace(map.Domain, place =>
            Code.Set(number, (number * CountOf(map.Domain.Item!)) + Values.PlaceOf(ItemAt(map, place)))
        );
        return number;
    }

    // The digits come off from the last item.
    public override Operand ValueAt(Domain domain, Node place)
    {
        var item = domain.Item!;
        var rest = Code.NewRegister(place);
        var buffer = Code.NewBuffer(domain.Bits);
        ForEachPlace(domain, fromEnd =>
        {
            var offset = (domain.Capacity - 1 - fromEnd) * item.Bits;
            Code.Write(buffer, offset, Values.ValueAt(item, rest % CountOf(item)).Packed);
            Code.Set(rest, rest / CountOf(item));
        });
        return Operand.Unpack(domain, buffer);
    }

    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var map = Values.Keep(value);
        return Tabulate(to, place => Values.Convert(ItemAt(map, place), to.Item!, misfit));
    }

    public override void Compare(Operand a, Operand b, Order order) =>
        ForEachPlace(a.Domain, place => Values.Compare(ItemAt(a, place), ItemAt(b, place), order));

    private Operand ItemAt(Operand map, Node place) => Operand.Unpack(map.Domain.Item!, BitsOfItem(map, place));

    private void ForEachPlace(Domain map, Action<Node> body)
    {
        if (map.Capacity > 0)
            Code.Loop(0, map.Capacity - 1, body);
    }
}
