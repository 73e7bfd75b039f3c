using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

internal sealed class SetCode(Assembler code, ValueCode values) : CollectionCode(code, values)
{
    public override Node SizeOf(Operand collection) =>
        Code.Fold(collection.Packed, collection.Packed, (word, _) => Node.PopCount(word), NodeKind.Add);

    public override Node Has(Operand collection, Operand item)
    {
        var members = collection.Domain.Item!;
        Node Bit(Mark misfit) => BitAt(collection, Values.PlaceOf(Values.Convert(item, members, misfit)));

        return members.Encloses(item.Domain)
            ? Bit(Code.Fault)
            : Code.Passes(absent => Code.JumpIf(!Bit(absent), absent));
    }

    public override void ForEach(Operand collection, Action<Operand> body) =>
        Values.ForEachValue(
            collection.Domain.Item!,
            (place, skip) => Code.JumpIf(!BitAt(collection, place), skip),
            body
        );

    public override Node PlaceOf(Operand value) => value.Packed.Word;

    public override Operand ValueAt(Domain domain, Node place) =>
        Operand.Unpack(domain, new BitRun(domain.Bits, place));

    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var set = new SetBuilder(Code, Values, to, misfit);
        set.AddAll(value);
        return set.Value;
    }

    private static Node BitAt(Operand set, Node place) => set.Domain.Bits == 0 ? 0 : set.Packed.Slice(place, 1).Word;
}

/// <summary>Writes the code that builds a set of a domain.</summary>
/// <param name="misfit">Null leaves out the members that the domain does not have.</param>
internal sealed class SetBuilder(Assembler code, ValueCode values, Domain domain, Mark? misfit)
{
    private readonly BitRun _buffer = code.NewBuffer(domain.Bits);

    public Operand Value => Operand.Unpack(domain, _buffer);

    public void Add(Operand member) =>
        code.Skippable(skip =>
        {
            var converted = values.Convert(member, domain.Item!, misfit ?? skip);
            if (domain.Bits > 0)
                code.Write(_buffer, values.PlaceOf(converted), new BitRun(1, 1));
        });

    public void AddAll(Operand set)
    {
        if (set.Domain.Item == domain.Item)
            code.Update(_buffer, set.Packed, (ours, theirs) => ours | theirs);
        else
            values.ForCollection(set.Domain).ForEach(values.Keep(set), Add);
    }

    /// <summary>Keeps the members that another set of this domain has, or those that it has not.</summary>
    public void Restrict(Op op, Operand other) =>
        code.Update(_buffer, other.Packed, (ours, theirs) => ours & (op == Op.Intersection ? theirs : theirs ^ -1));
}
