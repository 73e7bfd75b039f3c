using GlobalVars.Calculus.Bounds;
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
        ForEachPlace(collection, place => body(Values.Keep(Values.ValueAt(collection.Domain.Item!, place))));

    /// <summary>In the order of their type. Too many members are a run-time error.</summary>
    public void ForEachSubset(Operand set, Action<Operand> body)
    {
        var size = Code.Keep(SizeOf(set));
        Code.JumpIf(((Node)Limits.SubsetMembers).Below(size), Code.Fault);

        // A number has a bit for each member, which says whether the subset has it.
        Code.Loop(0, ((Node)1 << size) - 1, number =>
        {
            var subset = Code.NewBuffer(set.Domain.Bits);
            var bits = Code.NewRegister(number);
            ForEachPlace(set, place =>
            {
                Code.Write(subset, place, new BitRun(1, bits & 1));
                Code.Set(bits, bits >>> 1);
            });
            body(Operand.Unpack(set.Domain, subset));
        });
    }

    public override Node PlaceOf(Operand value) => value.Packed.Word;

    public override Operand ValueAt(Domain domain, Node place) =>
        Operand.Unpack(domain, new BitRun(domain.Bits, place));

    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var set = new SetBuilder(Code, Values, to, misfit);
        set.AddAll(value);
        return set.Value;
    }

    // It takes a turn for each word and for each member, whatever the members' type.
    private void ForEachPlace(Operand set, Action<Node> body)
    {
        if (set.Domain.Bits == 0)
            return;

        Code.ForEachWord(set.Packed, (offset, word) =>
        {
            var rest = Code.NewRegister(word);
            Code.While(!rest.EqualTo(0), () =>
            {
                var belowLowest = (rest & (0 - rest)) - 1;
                var place = Code.NewRegister(offset + Node.PopCount(belowLowest));
                Code.Set(rest, rest & (rest - 1));
                body(place);
            });
        });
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
