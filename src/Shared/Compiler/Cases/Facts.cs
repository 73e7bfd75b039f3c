using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Cases;

/// <summary>
/// What the conditions that are taken to hold say of others. It serves only to leave out cases that cannot occur, so
/// it may always answer that it does not know. All its expressions are <see cref="Unknowns.Resolved"/>.
/// </summary>
internal sealed class Facts
{
    private readonly Dictionary<Expr, bool> _truths = [];
    private readonly Dictionary<Expr, Interval> _ranges = [];

    public bool? TruthOf(Expr condition)
    {
        if (!condition.HasUnknowns)
            return Evaluation.Constants.TryOf(condition) is { } value ? value != 0 : null;

        var e = Normalised(condition);
        if (_truths.TryGetValue(e, out var known))
            return known;

        return e.Op switch
        {
            Op.Not => !TruthOf(e.Operands[0]),
            Op.And => e.Operands.Aggregate((bool?)true, (sofar, operand) => sofar & TruthOf(operand)),
            Op.Or => e.Operands.Aggregate((bool?)false, (sofar, operand) => sofar | TruthOf(operand)),
            Op.Less => IsLess(RangeOf(e.Operands[0]), RangeOf(e.Operands[1])),
            Op.Equal when e.Operands[0].Sort.IsScalar => AreEqual(RangeOf(e.Operands[0]), RangeOf(e.Operands[1])),
            _ => null,
        };
    }

    public void Learn(Expr condition, bool truth)
    {
        var e = Normalised(condition);
        _truths[e] = truth;
        switch (e.Op)
        {
            case Op.Not:
                Learn(e.Operands[0], !truth);
                break;
            case Op.And when truth:
            case Op.Or when !truth:
                Array.ForEach(e.Operands, operand => Learn(operand, truth));
                break;
            case Op.Less when truth:
                LearnOrder(e.Operands[0], e.Operands[1], gap: 1);
                break;
            case Op.Less:
                LearnOrder(e.Operands[1], e.Operands[0], gap: 0);
                break;
            case Op.Equal when e.Operands[0].Sort.IsScalar:
                LearnEquality(e.Operands[0], e.Operands[1], truth);
                LearnEquality(e.Operands[1], e.Operands[0], truth);
                break;
        }
    }

    /// <summary>For a scalar.</summary>
    public Interval RangeOf(Expr e)
    {
        if (!e.HasUnknowns && Evaluation.Constants.TryOf(e) is { } value)
            return new Interval(value.Number, value.Number);

        var range = Interval.Known(e);
        if (e.Operator.Range is { } fromOperands)
            range = range.Intersect(fromOperands(RangeOf(e.Operands[0]), RangeOf(e.Operands[^1])));
        else if (e.Op == Op.Fit)
            range = range.Intersect(RangeOf(e.Operands[0]));

        return _ranges.TryGetValue(e, out var learned) ? range.Intersect(learned) : range;
    }

    // Only '<', '=' and negation are left of the comparisons, and being empty is having the size 0.
    private static Expr Normalised(Expr e)
    {
        static Expr Make(Op op, params Expr[] operands) => new(op, Sort.Bool, 0, operands);
        static bool IsEmpty(Expr side) => side is { IsConstant: true, Sort.IsCollection: true, Datum.Items: [] };

        if (e.Operands is not [var a, var b])
            return e;

        return e.Op switch
        {
            Op.NotEqual => Make(Op.Not, Make(Op.Equal, a, b)),
            Op.Greater => Make(Op.Less, b, a),
            Op.GreaterOrEqual => Make(Op.Not, Make(Op.Less, a, b)),
            Op.LessOrEqual => Make(Op.Not, Make(Op.Less, b, a)),
            Op.Equal when IsEmpty(b) => Make(
                Op.Equal,
                new Expr(Op.Size, Sort.Integer, 0, [a]),
                Expr.Constant(Sort.Integer, 0)
            ),
            _ => e,
        };
    }

    private static bool? IsLess(Interval a, Interval b) =>
        a.High < b.Low ? true
        : a.Low >= b.High ? false
        : null;

    private static bool? AreEqual(Interval a, Interval b) =>
        a.High < b.Low || b.High < a.Low ? false
        : a.Low == a.High && b.Low == b.High ? true
        : null;

    private void LearnOrder(Expr lesser, Expr greater, int gap)
    {
        var (a, b) = (RangeOf(lesser), RangeOf(greater));
        _ranges[lesser] = a with { High = Int128.Min(a.High, b.High - gap) };
        _ranges[greater] = b with { Low = Int128.Max(b.Low, a.Low + gap) };
    }

    private void LearnEquality(Expr e, Expr other, bool areEqual)
    {
        var (ours, theirs) = (RangeOf(e), RangeOf(other));
        if (areEqual)
            _ranges[e] = ours.Intersect(theirs);
        else if (theirs.Low == theirs.High)
            _ranges[e] = new Interval(
                ours.Low + (ours.Low == theirs.Low ? 1 : 0),
                ours.High - (ours.High == theirs.Low ? 1 : 0)
            );
    }
}
