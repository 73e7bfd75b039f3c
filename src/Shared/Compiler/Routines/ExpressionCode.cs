using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code for ground expressions of any type. It evaluates just what <see cref="Evaluation"/> does, so it
/// meets a run-time error in the same states. This part has the values. The others have the collections, the loops,
/// and the conditions and the arithmetic.
/// </summary>
internal sealed partial class ExpressionCode
{
    private readonly Assembler _code;
    private readonly LoweredModel _program;
    private readonly Dictionary<int, Operand> _locals = [];
    private readonly Dictionary<long, Operand> _chosen = [];

    public ExpressionCode(Assembler code, LoweredModel program)
    {
        _code = code;
        _program = program;
        Values = new ValueCode(code);
    }

    public ValueCode Values { get; }

    /// <summary>Where variables are read: in the state, or within a block in the target.</summary>
    public Region Variables { get; set; } = Region.State;

    /// <summary>The bit of the state at which each <see cref="Op.Kept"/> starts.</summary>
    public Func<Expr, long>? OffsetOfKept { get; set; }

    public void Choose(Expr name, Operand value) => _chosen[name.Value] = value;

    /// <summary>Writes code in which a local has a value.</summary>
    public void With(int slot, Operand value, Action write)
    {
        // What an unknown was derived from has binders of its own, which may use the same slots.
        var hides = _locals.Remove(slot, out var hidden);
        _locals[slot] = value;
        write();
        if (hides)
            _locals[slot] = hidden;
    }

    /// <summary>The value, in some domain of its sort.</summary>
    public Operand Value(Expr e)
    {
        switch (e.Op)
        {
            case Op.Local:
                return _locals[e.Slot];
            case Op.Chosen:
                return _chosen[e.Value];
            case Op.Kept:
                return Operand.Unpack(e.Domain, new BitRun(e.Domain.Bits, OffsetOfKept!(e), Region.State));
            case Op.Cell or Op.Element or Op.Field or Op.CaseField or Op.Index or Op.Head or Op.Lookup:
                var (domain, bits) = Selected(e);
                return Operand.Unpack(domain, bits);
            case Op.Fit or Op.Argument or Op.Derived:
                return Fitted(e.Operands[0], e.Domain);

            // It stays where it is, since it may be the target of an assignment.
            case Op.Convert when e.Operands[0].Sort == e.Sort.Optional:
                var optional = Value(e.Operands[0]);
                _code.JumpIf(OptionalCode.IsNil(optional), _code.Fault);
                return OptionalCode.Required(optional);
            case Op.Record:
                return Operand.Unpack(e.Domain, _code.Join(Fields(e.Operands, e.Sort), e.Domain.Bits));
            case Op.Case:
                return Values.Variants.Of(e.Domain, e.Value, Fields(e.Operands, e.Sort.Cases[e.Value]));
            case Op.Tail:
                return Values.Lists.Tail(Values.Keep(Value(e.Operands[0])));
            case Op.Let:
                var result = default(Operand);
                With(e.Slot, Values.Keep(Value(e.Operands[0])), () => result = Value(e.Operands[1]));
                return result;
            case Op.Least or Op.Greatest:
                return Extreme(e);
            case Op.The:
                return TheOnly(e);
            case Op.Gather when e.Sort.IsCollection:
            case Op.Constant or Op.If or Op.Convert or Op.List or Op.Concat or Op.Bag or Op.Map or Op.Tabulate:
            case Op.Set or Op.Union or Op.Filter or Op.Difference or Op.Intersection:
                return Fitted(e, e.Domain);
            default:
                return Operand.Scalar(e.Domain, Calculated(e));
        }
    }

    /// <summary>The value in a given domain. One that it does not have is a run-time error.</summary>
    public Operand Fitted(Expr e, Domain domain) => Fitted(e, domain, _code.Fault);

    /// <summary>
    /// The bits that an expression reads of a variable, a record, a variant, a list or a map, and their type.
    /// </summary>
    public (Domain Domain, BitRun Bits) Selected(Expr e)
    {
        if (e.Variable is { } variable)
            return (
                variable.Domain,
                e.Op == Op.Cell
                    ? CellBits(variable, e.Cell - variable.FirstCell)
                    : CellBits(variable, Rank(e.Operands, variable.Axes))
            );

        var whole = Value(e.Operands[0]);
        if (e.Op == Op.Field)
            return (e.Domain, RecordCode.BitsOfField(whole, e.Value));

        if (e.Op == Op.CaseField)
        {
            if (e.CanFailItself)
                _code.JumpIf(!Values.Variants.HasField(whole, e.Value), _code.Fault);

            return (e.Domain, VariantCode.BitsOfField(whole, e.Value));
        }

        if (e.Op == Op.Lookup)
        {
            var key = Values.PlaceOf(Fitted(e.Operands[1], whole.Domain.Sort.Key!));
            return (whole.Domain.Item!, Values.Maps.BitsOfItem(whole, _code.Keep(key)));
        }

        var place = e.Op == Op.Head ? 0 : _code.Keep(Number(e.Operands[1]));
        _code.JumpIf(place.Below(0), _code.Fault);
        _code.JumpIf(!place.Below(ListCode.Length(whole)), _code.Fault);
        return (whole.Domain.Item!, Values.Lists.Item(whole, place));
    }

    /// <summary>As <see cref="Tuples.Rank"/>. A value outside its domain is a run-time error.</summary>
    public Node Rank(IEnumerable<Expr> values, Domain[] domains) =>
        _code.Keep(
            values.Zip(domains).Aggregate((Node)0, (rank, each) => WithDigit(rank, Fitted(each.First, each.Second)))
        );

    public Node WithDigit(Node rank, Operand digit) => (rank * (long)(ulong)digit.Domain.Size) + Values.PlaceOf(digit);

    /// <param name="place">That of the cell in its array.</param>
    public BitRun CellBits(Variable variable, Node place)
    {
        var width = variable.Domain.Bits;
        if (variable.CellCount == 0 || width == 0)
            return _code.Join([], width);

        // Unless a word's end has left a gap, the cells lie side by side.
        var offsets = _program.CellOffsets;
        var first = offsets[variable.FirstCell];
        var isDense = offsets[variable.FirstCell + variable.CellCount - 1] - first == (variable.CellCount - 1) * width;
        var isKnown = place.IsConstant && (ulong)place.Value < (ulong)variable.CellCount;
        var offset =
            isKnown ? offsets[variable.FirstCell + place.Value]
            : isDense ? (place * width) + first
            : Node.Lookup(offsets, place + variable.FirstCell);
        return new BitRun(width, _code.Keep(offset), Variables);
    }

    // Building a value where it is wanted saves converting it, and a set from needing a bit for all that it might hold.
    private Operand Fitted(Expr e, Domain domain, Mark misfit)
    {
        _code.Source = e.At.Source is null ? _code.Source : e.At;
        e = e.Unwidened;
        if (e.Op == Op.Convert && e.Sort == domain.Sort && misfit == _code.Fault)
            e = e.Operands[0];

        switch (e.Op)
        {
            case Op.Constant when domain.Contains(e.Datum):
                return Values.Constant(domain, e.Datum);
            case Op.Constant:
                _code.Jump(misfit);
                return Values.Any(domain);
            case Op.If:
                return Conditional(e, domain, misfit);
            case Op.Convert:
                return Values.Convert(Fitted(e.Operands[0], e.Domain), domain, misfit);
            case var _ when domain.Sort.IsOptional && !e.Sort.IsOptional:
                return Values.Optionals.Some(domain, Fitted(e, domain.Item!, misfit));
            case Op.List or Op.Concat or Op.Gather when domain.Kind == SortKind.List:
                var list = new ListBuilder(_code, Values, domain, misfit);
                AddItems(list, e);
                return list.Finish();
            case Op.Difference or Op.Intersection when !domain.Encloses(e.Operands[0].Unwidened) && domain != e.Domain:
                return Values.Convert(Value(e), domain, misfit);
            case Op.Set
            or Op.Union
            or Op.Filter
            or Op.Gather
            or Op.Difference
            or Op.Intersection when domain is UnorderedDomain:
            case Op.Bag when e.Sort.Kind == SortKind.Bag && domain is BagDomain:
                return domain.IsSorted() ? Sorted(e, domain, misfit) : Dense(e, domain, misfit);
            case Op.Bag:
                return Values.Convert(Values.Convert(Value(e.Operands[0]), e.Domain, _code.Fault), domain, misfit);
            case Op.Map when domain is MapDomain:
                List<BitRun> items = [.. e.Operands.Select(item => Fitted(item, domain.Item!, misfit).Packed)];
                return Operand.Unpack(domain, _code.Join(items, domain.Bits));
            case Op.Tabulate when domain is MapDomain:
                return Values.Maps.Tabulate(domain, place => Tabulated(e, place, domain.Item!, misfit));
            default:
                return Values.Convert(Value(e), domain, misfit);
        }
    }

    private List<BitRun> Fields(Expr[] values, Sort record) =>
        [.. values.Zip(record.Fields, (given, each) => Fitted(given, each.Domain).Packed)];

    private Operand Conditional(Expr e, Domain domain, Mark misfit)
    {
        var buffer = _code.NewBuffer(domain.Bits);
        void Take(Expr branch) => _code.Scoped(() => _code.Write(buffer, 0, Fitted(branch, domain, misfit).Packed));

        _code.Either(
            otherwise =>
            {
                Require(e.Operands[0], otherwise);
                Take(e.Operands[1]);
            },
            () => Take(e.Operands[2])
        );
        return Operand.Unpack(domain, buffer);
    }

    private Operand Tabulated(Expr map, Node place, Domain item, Mark misfit)
    {
        var result = default(Operand);
        With(map.Slot, Values.Keep(Values.ValueAt(map.Sort.Key!, place)), () =>
            result = Fitted(map.Operands[2], item, misfit)
        );
        return result;
    }
}
