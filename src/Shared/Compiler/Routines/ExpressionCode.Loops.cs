using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Routines;

// The part for binders, and for what goes through the members of a collection.
internal sealed partial class ExpressionCode
{
    /// <summary>Writes a loop in which a local has each value of an extent.</summary>
    public void ForEach(int slot, Extent extent, Action<Operand> write) =>
        ForEach(extent, value => With(slot, value, () => write(value)));

    /// <summary>The body may write the variables that the extent reads.</summary>
    public void ForEach(Extent extent, Action<Operand> write)
    {
        if (extent.Low.Op == Op.Type)
        {
            Values.ForEachValue(extent.Hull, write);
        }
        else if (extent.Source is { Op: Op.Members or Op.Subsets } source)
        {
            var collection = Values.Snapshot(Value(source.Operands[0]));
            if (source.Op == Op.Subsets)
                Values.ForUnordered(collection.Domain).ForEachSubset(collection, write);
            else
                Values.ForCollection(collection.Domain).ForEach(collection, member => write(Values.Keep(member)));
        }
        else
        {
            var ends = extent.Source?.Operands ?? [extent.Low, extent.High];
            _code.Loop(_code.Keep(Number(ends[0])), Number(ends[1]), number =>
                write(Operand.Scalar(extent.Hull, number))
            );
        }
    }

    /// <summary>
    /// Goes through a collection without building it, where it can. So the members of a set or a bag may come in any
    /// order, those of a set more than once, and any with lists for its bags.
    /// </summary>
    private void ForEachItem(Expr e, Action<Operand> take)
    {
        e = e.Unwidened;
        if (e.Op == Op.Gather)
        {
            ForEach(e.Slot, e.Extent, _ => ForEachItem(e.Operands[2], take));
        }
        else if (e.Op == Op.Bag)
        {
            ForEachItem(e.Operands[0], take);
        }
        else if (e.Op == Op.Filter)
        {
            ForEach(e.Slot, e.Extent, member => _code.Skippable(skip =>
                {
                    Require(e.Operands[2], skip);
                    take(member);
                }));
        }
        else if (e.Op == Op.If)
        {
            _code.Either(
                otherwise =>
                {
                    Require(e.Operands[0], otherwise);
                    ForEachItem(e.Operands[1], take);
                },
                () => ForEachItem(e.Operands[2], take)
            );
        }
        else if (Literals(e) is { } items)
        {
            Array.ForEach(items, item => _code.Scoped(() => take(Value(item.Unwidened))));
        }
        else
        {
            var whole = Values.Keep(Value(e));
            Values.ForCollection(whole.Domain).ForEach(whole, take);
        }
    }

    private Node Total(Expr sum)
    {
        var total = _code.NewRegister(0);
        ForEach(sum.Slot, sum.Extent, _ =>
        {
            var part = _code.Keep(Number(sum.Operands[2]));
            if (sum.CanFailItself)
                _code.JumpIf(Node.Overflows(Op.Add, total, part), _code.Fault);

            _code.Set(total, total + part);
        });
        return total;
    }

    private Operand Extreme(Expr e)
    {
        var (better, worst) = e.Op == Op.Least ? (NodeKind.Min, long.MaxValue) : (NodeKind.Max, long.MinValue);
        var best = _code.NewRegister(worst);
        var isFound = _code.NewRegister(0);
        ForEachItem(e.Operands[0], member =>
        {
            _code.Set(best, Node.Of(better, best, member.Number));
            _code.Set(isFound, 1);
        });

        _code.JumpIf(!isFound, _code.Fault);
        return Operand.Scalar(e.Domain, best);
    }

    private Operand TheOnly(Expr e)
    {
        var first = _code.NewBuffer(e.Domain.Bits);
        var isFound = _code.NewRegister(0);
        ForEachItem(e.Operands[0], member =>
        {
            var bits = Values.Keep(Values.Convert(member, e.Domain, _code.Fault)).Packed;
            _code.Unless(isFound, () => _code.Write(first, 0, bits));
            _code.JumpIf(!_code.AreEqual(first, bits), _code.Fault);
            _code.Set(isFound, 1);
        });

        _code.JumpIf(!isFound, _code.Fault);
        return Operand.Unpack(e.Domain, first);
    }
}
