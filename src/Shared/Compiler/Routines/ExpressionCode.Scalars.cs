using System.Diagnostics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

// The part for conditions and arithmetic.
internal sealed partial class ExpressionCode
{
    // Up to this many nodes, evaluating all operands is cheaper than a mispredicted branch.
    private const int BranchFreeSize = 24;

    /// <summary>The value of a scalar.</summary>
    public Node Number(Expr e) => e.IsConstant ? e.Value : Value(e).Number;

    /// <summary>Goes on if a condition holds, and else jumps.</summary>
    public void Require(Expr condition, Mark otherwise)
    {
        if (condition.Op == Op.And && !IsBranchFree(condition))
            Array.ForEach(condition.Operands, conjunct => Require(conjunct, otherwise));
        else
            _code.Scoped(() => _code.JumpIf(!Number(condition), otherwise));
    }

    private static bool IsBranchFree(Expr junction) =>
        junction.Size <= BranchFreeSize && junction.Operands.Skip(1).All(NeedsNoTestBefore);

    private static bool NeedsNoTestBefore(Expr e) => Unknowns.IsSafeInRange(e) && !Unknowns.RangeTests(e).Any();

    private Node Calculated(Expr e) =>
        e.Op switch
        {
            Op.Not => !Number(e.Operands[0]),
            Op.And or Op.Or => Junction(e),
            Op.Forall => _code.Passes(failed => ForEach(e.Slot, e.Extent, _ => Require(e.Operands[2], failed))),
            Op.Exists => !_code.Passes(found =>
                ForEach(e.Slot, e.Extent, _ => _code.JumpIf(Number(e.Operands[2]), found))
            ),
            Op.Equal => AreEqual(e.Operands[0].Unwidened, e.Operands[1].Unwidened),
            Op.NotEqual => !AreEqual(e.Operands[0].Unwidened, e.Operands[1].Unwidened),
            Op.Is => VariantCode.CaseOf(Value(e.Operands[0])).EqualTo(e.Value),
            Op.Gather => Total(e),
            Op.Size => SizeOf(Value(e.Operands[0])),
            Op.Member => IsMember(Values.Keep(Value(e.Operands[0].Unwidened)), e.Operands[1]),
            Op.Count => Count(Values.Keep(Value(e.Operands[0].Unwidened)), Values.Keep(Value(e.Operands[1].Unwidened))),
            Op.Subset => IsSubset(Value(e.Operands[0].Unwidened), e.Operands[1]),
            Op.Succeeds => _code.Passes(failed => Try(e.Operands[0], failed)),
            _ => Arithmetic(e),
        };

    private void Try(Expr e, Mark failed)
    {
        var fault = _code.Fault;
        _code.Fault = failed;
        Value(e);
        _code.Fault = fault;
    }

    private Node Junction(Expr e)
    {
        if (IsBranchFree(e))
            return e.Operands.Select(Number).Aggregate((a, b) => e.Op == Op.And ? a & b : a | b);

        return e.Op == Op.And
            ? _code.Passes(failed => Require(e, failed))
            : !_code.Passes(found =>
                Array.ForEach(e.Operands, operand => _code.Scoped(() => _code.JumpIf(Number(operand), found)))
            );
    }

    private Node Arithmetic(Expr e)
    {
        var canFail = e.CanFailItself;
        Node Operand(Expr operand) => canFail || e.Op == Op.Abs ? _code.Keep(Number(operand)) : Number(operand);

        var a = Operand(e.Operands[0]);
        var b = e.Operands.Length > 1 ? Operand(e.Operands[1]) : 0;
        if (canFail)
            _code.JumpIf(e.Operator.Failure == Failures.Divisor ? b.Below(1) : Node.Overflows(e.Op, a, b), _code.Fault);

        return e.Op switch
        {
            Op.Less => a.Below(b),
            Op.LessOrEqual => !b.Below(a),
            Op.Greater => b.Below(a),
            Op.GreaterOrEqual => !a.Below(b),
            Op.Negate => 0 - a,
            Op.Abs => Node.Of(NodeKind.Max, a, 0 - a),
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Modulo => a % b,
            Op.Min => Node.Of(NodeKind.Min, a, b),
            Op.Max => Node.Of(NodeKind.Max, a, b),
            _ => throw new UnreachableException($"No ground expression has the operator {e.Op}."),
        };
    }

    // The second is taken to the domain of the first. If it has no place there, they differ.
    private Node AreEqual(Expr a, Expr b)
    {
        if (a.Sort.IsScalar && b.Sort.IsScalar)
            return Number(a).EqualTo(Number(b));
        if (a.IsConstant || (!b.IsConstant && Rank(a.Domain).CompareTo(Rank(b.Domain)) > 0))
            (a, b) = (b, a);

        var first = Value(a);
        if (b is { IsConstant: true, Datum.IsNil: true } && first.Domain.Sort.IsOptional)
            return OptionalCode.IsNil(first);
        if (
            b is { IsConstant: true, Datum.IsNil: false, Datum.IsScalar: false, Datum.Items: [] }
            && (first.Domain.Kind == SortKind.List || first.Domain.IsSorted())
        )
            return ListCode.Length(first).EqualTo(0);

        // A misfit must not keep the rest of the second from raising its error.
        if (b.CanFault)
            return Values.AreEqual(first, Value(b));

        return first.Domain.Encloses(b)
            ? _code.AreEqual(first.Packed, Fitted(b, first.Domain).Packed)
            : _code.Passes(differ =>
                _code.JumpIf(!_code.AreEqual(first.Packed, Fitted(b, first.Domain, differ).Packed), differ)
            );

        // Best is one that has nil, since it then takes no branch, and else the narrower.
        static (bool, long) Rank(Domain domain) => (!domain.Sort.IsOptional, domain.Bits);
    }

    private Node SizeOf(Operand collection) => Values.ForCollection(collection.Domain).SizeOf(collection);

    private Node Count(Operand collection, Operand item) =>
        Values.ForCollection(collection.Domain).Count(collection, item);

    private Node IsMember(Operand item, Expr collection)
    {
        collection = collection.Unwidened;
        if (collection.Op is Op.Union or Op.Concat)
            return IsMember(item, collection.Operands[0]) | IsMember(item, collection.Operands[1]);
        if (Literals(collection) is { } items)
            return items.Aggregate((Node)0, (sofar, other) =>
                _code.Keep(sofar | Values.AreEqual(item, Value(other.Unwidened)))
            );

        return Has(Value(collection), item);
    }

    private Node IsSubset(Operand set, Expr other)
    {
        if (set.Domain.IsSorted())
        {
            var (members, all) = (Values.Keep(set), Values.Keep(Value(other.Unwidened)));
            return _code.Passes(lacks =>
                Values.Sorted.ForEach(members, member => _code.JumpIf(!Has(all, member), lacks))
            );
        }

        var theirs = Dense(other, set.Domain, misfit: null);
        return _code.Fold(set.Packed, theirs.Packed, (ours, word) => ours & (word ^ -1), NodeKind.Or).EqualTo(0);
    }
}
