using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>A part is there only while the number in these bits is at least so large. Otherwise it is zero.</summary>
internal readonly record struct Presence(long Offset, int Width, ulong Least)
{
    public static Presence Always => default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe bool HoldsIn(ulong* state) => Width == 0 || BitString.Read(state, Offset, Width) >= Least;
}

/// <summary>
/// At most a word of a state, which a permutation moves as a whole: plain bits, or one symmetric value.
/// </summary>
/// <param name="Owner">The local state that keeps it, or null for a part of a cell.</param>
internal sealed record StatePart(LocalState? Owner, Address Address, long Offset, int Width)
{
    /// <summary>The sort of the value that it holds. Null for plain bits.</summary>
    public Sort? Referent { get; init; }

    /// <summary>The bits for the first value of that sort, which are 1 if 0 is <c>nil</c>.</summary>
    public ulong FirstBits { get; init; }

    /// <summary>Matters only with a referent, whose zero may be a value.</summary>
    public Presence Presence { get; init; }

    /// <summary>Null unless it lies in a member of a <see cref="SortedRun"/>.</summary>
    public MemberPlace? Member { get; init; }
}

/// <summary>A bag or a sorted set, whose members a permutation can bring out of order.</summary>
internal sealed record SortedRun(LocalState? Owner, long Offset, Domain Domain);

/// <summary>Where a part lies in a member. The member's own place says nothing, since sorting changes it.</summary>
/// <param name="Offset">That of the outermost member around the part, which tells it from others.</param>
/// <param name="AsFirst">The address that the part would have if each member around it came first.</param>
internal sealed record MemberPlace(long Offset, Address AsFirst);

/// <summary>Takes values apart as <see cref="Packing"/> lays them out.</summary>
internal sealed class StateParts(SymmetricValues values)
{
    public List<StatePart> All { get; } = [];

    /// <summary>Each comes after those within it.</summary>
    public List<SortedRun> SortedRuns { get; } = [];

    /// <summary>Leaves out the variables that no permutation touches.</summary>
    public void AddCells(PackedModel program)
    {
        static bool IsTouched(Variable variable) => variable.AssignmentDomains.Any(type => type.Sort.HasSymmetry);

        foreach (var variable in program.Model.Variables.Where(IsTouched))
        {
            foreach (var cell in variable.Cells)
            {
                var address = Address.Root.Then(variable.Index);
                foreach (var (axis, index) in variable.Axes.Zip(variable.IndicesOf(cell)))
                    address = address.Then(axis.Sort, index);
                Add(new StatePart(Owner: null, address, program.Cells[cell].Offset, Width: 0), variable.Domain);
            }
        }
    }

    public void AddKept(LocalState state, Component component)
    {
        foreach (var (place, domain) in component.Kept.ElementAtOrDefault(state.Number)?.Index() ?? [])
            Add(
                new StatePart(state, Address.Root.Then(place), component.OffsetOf(state.Number, place), Width: 0),
                domain
            );
    }

    private static StatePart Within(StatePart whole, long number, long bitsOn) =>
        Within(whole, Sort.Integer, number, bitsOn);

    private static StatePart Within(StatePart whole, Sort sort, Datum choice, long bitsOn) =>
        whole with
        {
            Address = whole.Address.Then(sort, choice),
            Offset = whole.Offset + bitsOn,
            Member = whole.Member is { } member ? member with { AsFirst = member.AsFirst.Then(sort, choice) } : null,
        };

    /// <param name="start">Says where the value starts.</param>
    private void Add(StatePart start, Domain domain)
    {
        var item = domain.Item!;
        switch (domain)
        {
            case var _ when !domain.Sort.HasSymmetry:
                AddPlain(start, domain.Bits);
                break;
            case OptionalDomain { HasNilFlag: true }:
                AddPlain(Within(start, 0, 0), bits: 1);
                Add(Within(start, 1, 1) with { Presence = new Presence(start.Offset, Width: 1, Least: 1) }, item);
                break;
            case OptionalDomain:
                var isNotNil = new Presence(start.Offset, (int)domain.Bits, Least: 1);
                AddValue(start with { FirstBits = 1, Presence = isNotNil }, item.Sort, domain.Bits);
                break;
            case RecordDomain:
                foreach (var (place, field) in domain.Sort.Fields.Index())
                    Add(Within(start, place, Packing.OffsetOfField(domain.Sort, place)), field.Domain);
                break;
            case VariantDomain variant:
                AddVariant(start, variant);
                break;
            case MapDomain map:
                foreach (var (place, key) in map.Key.Values().Index())
                    Add(Within(start, map.Key.Sort, key, place * item.Bits), item);
                break;
            case ListDomain:
            case var _ when domain.IsSorted():
                AddList(start, domain);
                break;
            case SetDomain:
                foreach (var (place, member) in item.Values().Index())
                    AddPlain(Within(start, item.Sort, member, place), bits: 1);
                break;
            case ScalarDomain:
                AddValue(start, domain.Sort, domain.Bits);
                break;
            default:
                throw new UnreachableException($"{domain} has no packing.");
        }
    }

    private void AddVariant(StatePart start, VariantDomain variant)
    {
        var layout = variant.Layout;
        AddPlain(Within(start, 0, 0), layout.PlainBits);
        foreach (var (place, field) in variant.Sort.Fields.Index())
        {
            if (layout.FlagOf(place) is not { } flag)
                continue;

            var flagged = Within(start, 1 + place, flag);
            AddPlain(Within(flagged, 0, 0), bits: 1);
            Add(
                Within(flagged, 1, 1) with
                {
                    Presence = new Presence(flagged.Offset, Width: 1, Least: 1),
                },
                field.Domain
            );
        }
    }

    private void AddList(StatePart start, Domain list)
    {
        var needsSorting = list.IsSorted() && list is { Capacity: > 1, Item.Bits: > 0 };
        var first = Within(start, 1, list.LengthBits());

        AddPlain(Within(start, 0, 0), list.LengthBits());
        for (var length = 1L; length <= list.Capacity && list.Item!.Bits > 0; length++)
        {
            var last = Within(start, length, list.LengthBits() + ((length - 1) * list.Item.Bits));
            if (needsSorting)
                last = last with { Member = first.Member ?? new MemberPlace(last.Offset, first.Address) };

            Add(last with { Presence = new Presence(start.Offset, list.LengthBits(), (ulong)length) }, list.Item);
        }

        if (needsSorting)
            SortedRuns.Add(new SortedRun(start.Owner, start.Offset, list));
    }

    private void AddValue(StatePart start, Sort sort, long bits)
    {
        if (values.Has(sort))
            All.Add(start with { Width = (int)bits, Referent = sort });
        else
            AddPlain(start, bits);
    }

    private void AddPlain(StatePart start, long bits)
    {
        for (var done = 0L; done < bits; done += BitString.WordBits)
        {
            WorkBudget.Check();
            var width = (int)Math.Min(BitString.WordBits, bits - done);
            All.Add(Within(start, done, done) with { Width = width });
        }
    }
}
