using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

// The part that builds lists, sets and bags.
internal sealed partial class ExpressionCode
{
    // The items of a list or a set that is written out. A constant counts as one, unless its bits are the smaller form.
    private static Expr[]? Literals(Expr e)
    {
        const int MostItems = 8;

        if (e.Op is Op.List or Op.Set)
            return e.Operands;

        var isShort = e.IsConstant && (e.Datum.Items.Length <= MostItems || e.Domain.Bits > Limits.ValueBits);
        return isShort ? Array.ConvertAll(e.Datum.Items, item => Expr.Constant(e.Sort.Item!, item)) : null;
    }

    private void AddItems(ListBuilder list, Expr e)
    {
        e = e.Unwidened;
        if (e.Op == Op.Concat)
            Array.ForEach(e.Operands, part => AddItems(list, part));
        else if (e.Op == Op.Gather)
            list.AddEach(add => ForEachItem(e, add));
        else if (Literals(e) is { } items)
            Array.ForEach(items, item => list.Add(Value(item.Unwidened)));
        else
            list.AddAll(Value(e));
    }

    /// <param name="misfit">Null leaves out the members that the domain does not have.</param>
    private Operand Dense(Expr e, Domain domain, Mark? misfit)
    {
        var set = Values.Sets.NewBuilder(domain, misfit);
        e = e.Unwidened;
        if (e.Op is Op.Difference or Op.Intersection)
        {
            AddMembers(set, e.Operands[0]);
            set.Restrict(e.Op, Dense(e.Operands[1], domain, misfit: null));
        }
        else
        {
            AddMembers(set, e);
        }

        return set.Finish();
    }

    /// <param name="domain">For a difference or an intersection, it holds the first operand too.</param>
    private Operand Sorted(Expr e, Domain domain, Mark misfit)
    {
        if (e.Op == Op.Intersection)
        {
            var ours = Values.Keep(Fitted(e.Operands[0], domain, misfit));
            var theirs = Values.Keep(Value(e.Operands[1].Unwidened));
            return Values.Sorted.Where(ours, (member, skip) => _code.JumpIf(!Has(theirs, member), skip));
        }

        var members = Values.Sorted.NewBuilder(domain, misfit);
        AddMembers(members, e.Op == Op.Difference ? e.Operands[0] : e);
        if (e.Op == Op.Difference)
            ForEachItem(e.Operands[1], members.Remove);

        return members.Finish();
    }

    private void AddMembers(MemberBuilder members, Expr e)
    {
        e = e.Unwidened;
        if (e.Op == Op.Union)
            Array.ForEach(e.Operands, part => AddMembers(members, part));
        else if (e.HasExtent || e.Op == Op.Bag || Literals(e) is not null)
            ForEachItem(e, members.Add);
        else
            members.AddAll(Value(e));
    }

    private Node Has(Operand collection, Operand item) => Values.ForCollection(collection.Domain).Has(collection, item);
}
