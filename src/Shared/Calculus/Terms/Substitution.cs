using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Makes terms and expressions ground: it fills in locals, expands binders and evaluates constant parts.
/// One instance has one allowance of <see cref="Limits.Expansion"/> nodes.
/// </summary>
internal sealed class Substitution
{
    private long[] _slots = new long[8];

    /// <summary>How much of the allowance is used.</summary>
    public long Spent { get; private set; }

    /// <summary>The value of the local with this slot.</summary>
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

    public static ModelException TooLarge(Location at)
    {
        var limit = Spelling.Count(Limits.Expansion, "node");
        return new ModelException(at, $"expanding the sums, quantifiers and calls here passes the limit of {limit}");
    }

    /// <exception cref="ModelException">The allowance or the stack is used up.</exception>
    public void Spend(UInt128 nodes, Location at)
    {
        WorkBudget.Check();

        var left = (UInt128)(Limits.Expansion - Spent);
        if (nodes > left || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge(at);
        Spent += (long)nodes;
    }

    /// <summary>Gives the slot each value of the range in turn, and yields what the body makes of it.</summary>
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
        return e.Op switch
        {
            Op.Constant or Op.Cell => e,
            Op.Local => Expr.Constant(e.Sort, this[e.Slot], e.At),
            Op.Element => Folding.Element(e.Variable!, Apply(e.Operands), e.At),
            Op.And or Op.Or => Folding.Junction(e.Op, e.Operands.Select(Apply), e.At),
            Op.If => Conditional(e),
            Op.Forall or Op.Exists => ExpandQuantifier(e),
            _ => Folding.Strict(e.Op, e.Sort, Apply(e.Operands), e.At),
        };
    }

    public Term Apply(Term t)
    {
        Spend(1, t.At);
        var data = Apply(t.Data);
        return t.Kind switch
        {
            TermKind.Delta => Term.Delta,
            TermKind.Guard when data[0].IsConstant => data[0].IsTrue ? Apply(t.Body) : Term.Delta,
            TermKind.Guard when data[0].IsNeverTrue => OnlyEvaluates(data[0], t.At),
            TermKind.Sum or TermKind.Par => ExpandBinder(t, data[0], data[1]),
            TermKind.Choice or TermKind.Parallel => t.With(Array.ConvertAll(t.Parts, Apply)),
            TermKind.Call => new Term(t.Kind, t.Symbol, data, [], t.At),
            _ => new Term(t.Kind, t.Symbol, data, Array.ConvertAll(t.Parts, Apply), t.At),
        };
    }

    // A bound that stays unevaluated is an error in waiting; this condition raises it when a state gets there.
    private static Expr? FaultyBounds(Expr low, Expr high) =>
        low.IsConstant && high.IsConstant ? null : new Expr(Op.LessOrEqual, Sort.Bool, 0, [low, high], low.At);

    // A term without steps that still raises any error of the condition.
    private static Term OnlyEvaluates(Expr condition, Location at) =>
        new(TermKind.Guard, 0, [condition], [Term.Delta], at);

    private Expr[] Apply(Expr[] expressions) =>
        expressions.Length == 0 ? expressions : Array.ConvertAll(expressions, Apply);

    private Expr Conditional(Expr e)
    {
        var condition = Apply(e.Operands[0]);
        var then = e.Operands[1];
        var otherwise = e.Operands[2];
        if (condition.IsConstant)
            return Apply(condition.IsTrue ? then : otherwise);
        return new Expr(Op.If, e.Sort, 0, [condition, Apply(then), Apply(otherwise)], e.At);
    }

    private Expr ExpandQuantifier(Expr e)
    {
        var low = Apply(e.Operands[0]);
        var high = Apply(e.Operands[1]);
        if (FaultyBounds(low, high) is { } faulty)
            return faulty;

        var instances = Over(e.Slot, low.Value, high.Value, e.At, () => Apply(e.Operands[2]));
        return Folding.Junction(e.Op == Op.Forall ? Op.And : Op.Or, instances, e.At);
    }

    private Term ExpandBinder(Term t, Expr low, Expr high)
    {
        if (FaultyBounds(low, high) is { } faulty)
            return OnlyEvaluates(faulty, t.At);

        var instances = Over(t.Symbol, low.Value, high.Value, t.At, () => Apply(t.Body));
        return t.Kind == TermKind.Sum ? Term.Choice(instances, t.At) : Term.Parallel([.. instances], t.At);
    }
}
