using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// What is the same for sets and bags, however they are packed. It follows <see cref="UnorderedDomain"/>.
/// </summary>
internal abstract class UnorderedCode(Assembler code, ValueCode values) : CollectionCode(code, values)
{
    /// <param name="misfit">
    /// For a dense set it may be null, which leaves out the members that have no place in it.
    /// </param>
    public abstract MemberBuilder NewBuilder(Domain domain, Mark? misfit);

    /// <summary>In the order of their type. Too many members are a run-time error.</summary>
    public void ForEachSubset(Operand set, Action<Operand> body)
    {
        var size = Code.Keep(SizeOf(set));
        Code.JumpIf(((Node)Limits.SubsetMembers).Below(size), Code.Fault);
        Code.Loop(0, ((Node)1 << size) - 1, number => body(Subset(set, Code.NewRegister(number))));
    }

    public override Node PlaceOf(Operand value)
    {
        var whole = Values.Keep(value);
        var number = Code.NewRegister(0);

        // For each member, the capacity that the greater ones leave.
        var room = Code.NewRegister(whole.Domain.Capacity - SizeOf(whole));
        ForEach(whole, member =>
        {
            Code.Set(room, room + 1);
            Code.Set(number, number + Combinations(whole.Domain, Values.PlaceOf(member), room));
        });
        return number;
    }

    public override Operand ValueAt(Domain domain, Node place)
    {
        var rest = Code.NewRegister(place);
        var room = Code.NewRegister(domain.Capacity);
        var members = NewBuilder(domain, Code.Fault);
        if (domain.Size == 1)
            return members.Finish();

        Code.While(!rest.EqualTo(0), () =>
        {
            var greatest = PlaceOfGreatest(domain, rest, room);
            members.Add(Values.ValueAt(domain.Item!, greatest));
            Code.Set(rest, rest - Combinations(domain, greatest, room));
            Code.Set(room, room - 1);
        });
        return members.Finish();
    }

    /// <summary>The value may be a list, if the domain is one of bags.</summary>
    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var members = NewBuilder(to, misfit);
        members.AddAll(value);
        return members.Finish();
    }

    /// <param name="choice">
    /// A register with a bit for each member, which says whether the subset has it. It is used up.
    /// </param>
    protected abstract Operand Subset(Operand set, Node choice);

    private static Node Combinations(Domain domain, Node values, Node mostMembers) =>
        Node.Of(domain.Kind == SortKind.Set ? NodeKind.Sets : NodeKind.Bags, values, mostMembers);

    private Node PlaceOfGreatest(Domain domain, Node number, Node room)
    {
        var low = Code.NewRegister(0);
        var high = Code.NewRegister(CountOf(domain.Item!) - 1);
        Code.While(low.Below(high), () =>
        {
            var middle = Code.NewRegister(high - ((high - low) >>> 1));
            Code.Either(
                tooHigh =>
                {
                    Code.JumpIf(number.Below(Combinations(domain, middle, room)), tooHigh);
                    Code.Set(low, middle);
                },
                () => Code.Set(high, middle - 1)
            );
        });
        return low;
    }
}

/// <summary>Writes the code that builds a set or a bag of a domain, from members that come in any order.</summary>
internal abstract class MemberBuilder
{
    public abstract void Add(Operand member);

    public abstract void AddAll(Operand collection);

    public abstract Operand Finish();
}
