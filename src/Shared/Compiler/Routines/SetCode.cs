using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>For dense sets, which have a bit for each possible member.</summary>
internal sealed class SetCode(Assembler code, ValueCode values) : UnorderedCode(code, values)
{
    public override SetBuilder NewBuilder(Domain domain, Mark? misfit) => new(Code, Values, domain, misfit);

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

    // Without a bound, the bits are the number, as for the next.
    public override Node PlaceOf(Operand value) =>
        value.Domain is SetDomain { HasBound: true } ? base.PlaceOf(value) : value.Packed.Word;

    public override Operand ValueAt(Domain domain, Node place) =>
        domain is SetDomain { HasBound: true }
            ? base.ValueAt(domain, place)
            : Operand.Unpack(domain, new BitRun(domain.Bits, place));

    // The highest word in which they differ decides. Flipping its sign makes a signed comparison do.
    public override void Compare(Operand a, Operand b, Order order)
    {
        const int WordBits = BitString.WordBits;
        void CompareWords(Node offset, long width) =>
            Compare(
                a.Packed.Slice(offset, width).Word ^ long.MinValue,
                b.Packed.Slice(offset, width).Word ^ long.MinValue,
                order
            );

        var lowerWords = Math.Max(0, BitString.WordsFor(a.Domain.Bits) - 1L);
        CompareWords(lowerWords * WordBits, a.Domain.Bits - (lowerWords * WordBits));
        if (lowerWords > 0)
            Code.Loop(1, lowerWords, fromTop => CompareWords((lowerWords - fromTop) * WordBits, WordBits));
    }

    protected override Operand Subset(Operand set, Node choice)
    {
        var subset = Code.NewBuffer(set.Domain.Bits);
        ForEachPlace(set, place =>
        {
            Code.Write(subset, place, new BitRun(1, choice & 1));
            Code.Set(choice, choice >>> 1);
        });
        return Operand.Unpack(set.Domain, subset);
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

/// <param name="misfit">Null leaves out the members that the domain does not have, and ignores its bound.</param>
internal sealed class SetBuilder(Assembler code, ValueCode values, Domain domain, Mark? misfit) : MemberBuilder
{
    private readonly BitRun _buffer = code.NewBuffer(domain.Bits);

    public override void Add(Operand member) =>
        code.Skippable(skip =>
        {
            var converted = values.Convert(member, domain.Item!, misfit ?? skip);
            if (domain.Bits > 0)
                code.Write(_buffer, values.PlaceOf(converted), new BitRun(1, 1));
        });

    public override void AddAll(Operand collection)
    {
        if (!collection.Domain.IsSorted() && collection.Domain.Item == domain.Item)
            code.Update(_buffer, collection.Packed, (ours, theirs) => ours | theirs);
        else
            values.ForCollection(collection.Domain).ForEach(values.Keep(collection), Add);
    }

    /// <summary>Keeps the members that another set of this domain has, or those that it has not.</summary>
    public void Restrict(Op op, Operand other) =>
        code.Update(_buffer, other.Packed, (ours, theirs) => ours & (op == Op.Intersection ? theirs : theirs ^ -1));

    public override Operand Finish()
    {
        var set = Operand.Unpack(domain, _buffer);
        if (misfit is not null && domain is SetDomain { HasBound: true })
            code.JumpIf(((Node)domain.Capacity).Below(values.Sets.SizeOf(set)), misfit);

        return set;
    }
}
