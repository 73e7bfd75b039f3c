using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>For bags, and for sets that are not dense. They are packed as the list of their members in order.</summary>
internal sealed class SortedCode(Assembler code, ValueCode values) : UnorderedCode(code, values)
{
    private ListCode Lists => Values.Lists;

    public override SortedBuilder NewBuilder(Domain domain, Mark? misfit) => new(Code, Values, domain, misfit!);

    public override Node SizeOf(Operand collection) => Lists.SizeOf(collection);

    public override Node Has(Operand collection, Operand item) => Lists.Has(collection, item);

    public override void ForEach(Operand collection, Action<Operand> body) => Lists.ForEach(collection, body);

    /// <summary>Those members of a set for which some code does not jump to the mark that it is given.</summary>
    public Operand Where(Operand set, Action<Operand, Mark> require)
    {
        // They stay in order, so they are put together like a list.
        var kept = new ListBuilder(Code, Values, set.Domain, Code.Fault);
        kept.AddEach(add => ForEach(set, member => Code.Skippable(skip =>
                {
                    require(member, skip);
                    add(member);
                })));
        return kept.Finish();
    }

    public override void Compare(Operand a, Operand b, Order order)
    {
        var (ours, theirs) = (Code.Keep(SizeOf(a)), Code.Keep(SizeOf(b)));
        Code.Loop(1, Node.Of(NodeKind.Min, ours, theirs), fromEnd =>
            Values.Compare(Lists.ItemAt(a, ours - fromEnd), Lists.ItemAt(b, theirs - fromEnd), order)
        );
        Compare(ours, theirs, order);
    }

    protected override Operand Subset(Operand set, Node choice) => Where(set, (_, skip) =>
        {
            var isChosen = Code.NewRegister(choice & 1);
            Code.Set(choice, choice >>> 1);
            Code.JumpIf(!isChosen, skip);
        });
}

/// <summary>It keeps the members in order as they come, by insertion.</summary>
internal sealed class SortedBuilder(Assembler code, ValueCode values, Domain domain, Mark misfit) : MemberBuilder
{
    private readonly BitRun _buffer = code.NewBuffer(domain.Bits);
    private readonly Node _length = code.NewRegister(0);
    private bool _isUntouched = true;

    private Domain Item => domain.Item!;

    public override void Add(Operand member)
    {
        _isUntouched = false;
        if (domain.Capacity == 0)
        {
            code.Jump(misfit);
            return;
        }

        var added = values.Keep(values.Convert(member, Item, misfit));
        code.Skippable(done =>
        {
            if (domain.Kind == SortKind.Set)
                JumpIfPresent(added, done);

            code.JumpIf(_length.EqualTo(domain.Capacity), misfit);
            Put(MakeRoomFor(added), added.Packed);
            code.Set(_length, _length + 1);
        });
    }

    public override void AddAll(Operand collection)
    {
        var whole = values.Keep(collection);
        var isInOrder = whole.Domain.IsSorted() && whole.Domain.Item == Item;
        if (!isInOrder || !_isUntouched)
        {
            values.ForCollection(whole.Domain).ForEach(whole, Add);
            return;
        }

        // The places past its end are zero, and so can be copied along.
        _isUntouched = false;
        code.Set(_length, ListCode.Length(whole));
        if (whole.Domain.Capacity > domain.Capacity)
            code.JumpIf(((Node)domain.Capacity).Below(_length), misfit);
        code.Write(_buffer, domain.LengthBits(), ListCode.Items(whole, 0, domain.Capacity));
    }

    /// <summary>Takes one such member away, if there is one.</summary>
    public void Remove(Operand member)
    {
        if (domain.Capacity == 0)
            return;

        code.Skippable(absent =>
        {
            var removed = values.Keep(values.Convert(member, Item, absent));
            var place = code.NewRegister(0);
            code.Skippable(found =>
            {
                code.While(place.Below(_length), () =>
                {
                    code.JumpIf(values.AreEqual(At(place), removed), found);
                    code.Set(place, place + 1);
                });
                code.Jump(absent);
            });

            code.Set(_length, _length - 1);
            code.Loop(place, _length - 1, next => Put(next, At(next + 1).Packed));
            Put(_length, code.Join([], Item.Bits));
        });
    }

    public override Operand Finish()
    {
        code.Write(_buffer, 0, new BitRun(domain.LengthBits(), _length));
        return Operand.Unpack(domain, _buffer);
    }

    private void JumpIfPresent(Operand member, Mark present) =>
        code.Loop(0, _length - 1, place => code.JumpIf(values.AreEqual(At(place), member), present));

    // Moves the greater members up by one place, and returns the place that they have left.
    private Node MakeRoomFor(Operand member)
    {
        var place = code.NewRegister(_length);
        if (domain.Capacity == 1)
            return place;

        code.Skippable(found => code.While(!place.EqualTo(0), () =>
            {
                var before = values.Keep(At(place - 1));
                code.Skippable(isGreater =>
                {
                    values.Compare(before, member, new Order(found, isGreater));
                    code.Jump(found);
                });
                Put(place, before.Packed);
                code.Set(place, place - 1);
            }));
        return place;
    }

    private Operand At(Node place) => values.Lists.ItemAt(Operand.Unpack(domain, _buffer), place);

    private void Put(Node place, BitRun member) =>
        code.Overwrite(_buffer, (place * Item.Bits) + domain.LengthBits(), member);
}
