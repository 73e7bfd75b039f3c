using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Makes terms and expressions ground: it fills in locals, expands binders and evaluates constant parts.
/// One instance has one allowance of <see cref="Limits.Expansion"/> nodes.
/// </summary>
internal sealed class Substitution
{
    private long[] _slots = new long[8];

    public long Spent { get; private set; }

    public long this[long slot]
    {
        get => _slots[slot];
        set
        {
            if (slot >= _slots.Length)
                Array.Resize(ref _slots, (int)slot * 2);
            _slots[slot] = value;
        }
    }

    public void Spend(UInt128 nodes, Location at)
    {
        if (nodes > (UInt128)(Limits.Expansion - Spent) || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge(at);
        Spent += (long)nodes;
    }

    public static ModelException TooLarge(Location at) =>
        new(
            at,
            $"expanding the sums, quantifiers and calls here passes the limit of {Spelling.Count(Limits.Expansion, "node")}"
        );

    /// <summary>Gives the slot each value of the range in turn, and yields what <paramref name="body"/> makes of it.</summary>
    public IEnumerable<T> Over<T>(long slot, long low, long high, Location at, Func<T> body)
    {
        var count = new Domain(Sort.Integer, low, high).Size;
        Spend(count, at);
        for (var i = 0L; i < (long)count; i++)
        {
            this[slot] = low + i;
            yield return body();
        }
    }

    public Expr Apply(Expr e)
    {
        Spend(1, e.At);
        switch (e.Op)
        {
            case Op.Constant or Op.Cell:
                return e;
            case Op.Local:
                return Expr.Constant(e.Sort, this[e.Value], e.At);
            case Op.Element:
                return Folding.Element(e.Variable!, Apply(e.Operands), e.At);
            case Op.And or Op.Or:
                return Folding.Junction(e.Op, e.Operands.Select(Apply), e.At);
            case Op.If:
                var condition = Apply(e.Operands[0]);
                return condition.IsConstant
                    ? Apply(e.Operands[2 - condition.Value])
                    : new Expr(Op.If, e.Sort, 0, [condition, Apply(e.Operands[1]), Apply(e.Operands[2])], e.At);
            case Op.Forall or Op.Exists:
                var (low, high) = (Apply(e.Operands[0]), Apply(e.Operands[1]));
                return Failing(low, high)
                    ?? Folding.Junction(
                        e.Op == Op.Forall ? Op.And : Op.Or,
                        Over(e.Value, low.Value, high.Value, e.At, () => Apply(e.Operands[2])),
                        e.At
                    );
            default:
                return Folding.Strict(e.Op, e.Sort, Apply(e.Operands), e.At);
        }
    }

    public Term Apply(Term t)
    {
        Spend(1, t.At);
        var data = Apply(t.Data);
        switch (t.Kind)
        {
            case TermKind.Delta:
                return Term.Delta;
            case TermKind.Guard when data[0].IsConstant:
                return data[0].Value == 1 ? Apply(t.Body) : Term.Delta;
            case TermKind.Guard when data[0].High == 0:
                return new Term(TermKind.Guard, 0, data, [Term.Delta], t.At);
            case TermKind.Sum or TermKind.Par:
                if (Failing(data[0], data[1]) is { } failing)
                    return new Term(TermKind.Guard, 0, [failing], [Term.Delta], t.At);
                var instances = Over(t.Symbol, data[0].Value, data[1].Value, t.At, () => Apply(t.Body));
                return t.Kind == TermKind.Sum ? Term.Choice(instances, t.At) : Term.Parallel([.. instances], t.At);
            case TermKind.Choice or TermKind.Parallel:
                return t.With(Array.ConvertAll(t.Parts, Apply));
            default:
                return new Term(t.Kind, t.Symbol, data, Array.ConvertAll(t.Parts, Apply), t.At);
        }
    }

    // A bound that stays unevaluated is an error in waiting; this condition raises it when a state gets there.
    private static Expr? Failing(Expr low, Expr high) =>
        low.IsConstant && high.IsConstant ? null : new Expr(Op.LessOrEqual, Sort.Bool, 0, [low, high], low.At);

    private Expr[] Apply(Expr[] expressions) =>
        expressions.Length == 0 ? expressions : Array.ConvertAll(expressions, Apply);
}
