using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Makes terms and expressions ground: it fills in locals, writes out binders and functions, and evaluates constant
/// parts. A binder that has to stay gets its depth among those that stay as its slot, so that terms which differ only
/// in their bound names are equal. One instance has one allowance of <see cref="Limits.Expansion"/> nodes.
/// <para>The virtual members are the places where a constant's value decides the shape of the result.</para>
/// </summary>
internal partial class Substitution
{
    private Binding[] _slots = new Binding[8];

    // The number of binders that stay around the place that is being worked on.
    private int _depth;

    /// <summary>How much of the allowance is used.</summary>
    public long Spent { get; private set; }

    /// <summary>As <see cref="Evaluation.Unknowns"/>. Without it, unknowns stay as they are.</summary>
    public Func<Expr, Datum>? Unknowns { get; init; }

    /// <summary>The value of the local with this slot.</summary>
    public Datum this[int slot]
    {
        get => _slots[slot].Constant;
        set => Store(ref _slots, slot, new Binding(value, Other: null));
    }

    public static Substitution Of(Bindings? locals)
    {
        var substitution = new Substitution();
        for (; locals is not null; locals = locals.Outer)
            substitution[locals.Slot] = locals.Value;

        return substitution;
    }

    public static ModelException TooLarge(Location at)
    {
        var limit = Spelling.Count(Limits.Expansion, "node");
        return new ModelException(at, $"expanding the sums, quantifiers and calls here passes the limit of {limit}");
    }

    /// <summary>Lets a local stand for a constant, an unknown or another local.</summary>
    public void Bind(int slot, Expr value) => Store(ref _slots, slot, Binding.Of(value));

    /// <exception cref="ModelException">The allowance or the stack is used up.</exception>
    public void Spend(UInt128 nodes, Location at)
    {
        WorkBudget.Check();
        var left = (UInt128)(Limits.Expansion - Spent);
        if (nodes > left || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge(at);

        Spent += (long)nodes;
    }

    /// <summary>Gives the slot each value of a closed extent in turn, and yields what the body makes of it.</summary>
    public IEnumerable<T> Over<T>(int slot, Extent closed, Location at, Func<T> body)
    {
        var values = Evaluation.Constants.ValuesOf(closed);
        Spend((ulong)closed.MostValues, at);
        foreach (var value in values)
        {
            this[slot] = value;
            yield return body();
        }
    }

    public Extent Apply(Extent extent) => new(Apply(extent.Low), Apply(extent.High));

    public virtual Expr Apply(Expr e)
    {
        Spend(1, e.At);
        return e.Op switch
        {
            Op.Constant or Op.Cell or Op.Type => e,
            Op.Local => FillIn(e),
            Op.Element => Folding.Element(e.Variable!, Apply(e.Operands), e.At),
            Op.And or Op.Or => Junction(e.Op, e.Operands.Select(Apply), e.At),
            Op.If => Conditional(e),
            Op.Forall or Op.Exists when e.Extent.Source is null => Quantifier(e),
            _ when e.HasExtent => Loop(Staying(e, Apply(e.Extent))),
            _ when e.IsSource => e.With(Apply(e.Operands)),
            Op.Call => Inline(e, new Binding[e.Operands.Length], bound: 0),
            Op.Let => Let(e),
            _ when e.IsUnknown => Unknowns is null ? e : Evaluate(e),
            _ when e.Operator.Role == Role.Strict => Strict(e, Apply(e.Operands)),
            _ => throw new UnreachableException($"No term has the operator {e.Op}."),
        };
    }

    /// <summary>A condition whose value picks a branch, as a constant if it is one.</summary>
    protected virtual Expr Decided(Expr condition) => condition;

    /// <summary>
    /// The bounds of a binder, as constants if they are. Null if the binder must wait for their values.
    /// </summary>
    protected virtual Extent? Fixed(Extent extent) =>
        extent.IsOpen || extent.Low.HasUnknowns || extent.High.HasUnknowns ? null : extent;

    protected virtual Expr Junction(Op op, IEnumerable<Expr> operands, Location at) =>
        Folding.Junction(op, operands, at);

    protected virtual Expr Strict(Expr e, Expr[] operands) => Folding.Strict(e, operands);

    /// <summary>A binder that is never written out, as a constant if it is one.</summary>
    protected virtual Expr Loop(Expr binder) =>
        binder is { ReadsGlobals: false, IsOpen: false, HasUnknowns: false } && TryEvaluate(binder) is { } value
            ? Expr.Constant(binder.Sort, value, binder.At)
            : binder;

    private static void Store(ref Binding[] slots, int slot, Binding binding)
    {
        if (slot >= slots.Length)
            Array.Resize(ref slots, (slot + 1) * 2);

        slots[slot] = binding;
    }

    // A bound that stays unevaluated is an error in waiting; this condition raises it when a state gets there.
    private static Expr FaultyBounds(Extent extent) =>
        new(Op.LessOrEqual, Sort.Bool, 0, [extent.Low, extent.High], extent.Low.At);

    private Expr[] Apply(Expr[] expressions) =>
        expressions.Length == 0 ? expressions : Array.ConvertAll(expressions, Apply);

    private Expr FillIn(Expr local) =>
        _slots[local.Slot].Other switch
        {
            null => Expr.Constant(local.Sort, this[local.Slot], local.At),
            { Op: Op.Local } renamed => Expr.Local(renamed.Domain, renamed.Slot, local.At, renamed.Name),
            var unknown => unknown,
        };

    private Expr Evaluate(Expr unknown) =>
        Expr.Constant(unknown.Sort, (Evaluation.Constants with { Unknowns = Unknowns }).Of(unknown), unknown.At);

    private Datum? TryEvaluate(Expr binder)
    {
        var extent = binder.Extent;
        var isKnown = extent.IsFixed || extent.Source?.CanFault == false;
        Spend(isKnown ? (ulong)extent.MostValues : 0, binder.At);
        return Evaluation.Constants.TryOf(binder);
    }

    /// <summary>Works on the body of a binder that stays, whose slot is the depth at the time of the call.</summary>
    private T Under<T>(int slot, Domain domain, Location at, string? name, Func<T> body)
    {
        Bind(slot, Expr.Local(domain, _depth, at, name));
        _depth++;
        var result = body();
        _depth--;
        return result;
    }

    private Expr Conditional(Expr e)
    {
        var condition = Decided(Apply(e.Operands[0]));
        var then = e.Operands[1];
        var otherwise = e.Operands[2];
        if (condition.IsConstant)
            return Apply(condition.IsTrue ? then : otherwise);

        return e.With([condition, Apply(then), Apply(otherwise)]);
    }

    private Expr Quantifier(Expr e)
    {
        var written = Apply(e.Extent);
        if (Fixed(written) is not { } extent)
            return Staying(e, written);
        if (!extent.IsFixed)
            return FaultyBounds(extent);

        var instances = Over(e.Slot, extent, e.At, () => Apply(e.Operands[2]));
        return Junction(e.Op == Op.Forall ? Op.And : Op.Or, instances, e.At);
    }

    private Expr Staying(Expr binder, Extent extent)
    {
        var body = Under(binder.Slot, extent.Hull, binder.At, binder.Name, () => Apply(binder.Operands[2]));
        return new Expr(binder.Op, binder.Sort, _depth, [extent.Low, extent.High, body], binder.At)
        {
            Name = binder.Name,
        };
    }

    private Expr Let(Expr let)
    {
        var value = Apply(let.Operands[0]);
        if (value.IsValue)
        {
            Bind(let.Slot, value);
            return Apply(let.Operands[1]);
        }

        var body = Under(let.Slot, value.Domain, value.At, let.Name, () => Apply(let.Operands[1]));
        return new Expr(Op.Let, let.Sort, _depth, [value, body], let.At) { Name = let.Name };
    }

    /// <summary>The body of a function, under a let for each argument that is no constant.</summary>
    /// <param name="parameters">The first <paramref name="bound"/> are bound already.</param>
    private Expr Inline(Expr call, Binding[] parameters, int bound)
    {
        if (bound == call.Operands.Length)
            return BodyOf(call, parameters);

        var argument = Apply(call.Operands[bound]);
        if (argument.IsValue)
        {
            parameters[bound] = Binding.Of(argument);
            return Inline(call, parameters, bound + 1);
        }

        var name = call.Function!.Parameters[bound].Name;
        parameters[bound] = Binding.Of(Expr.Local(argument.Domain, _depth, argument.At, name));
        _depth++;
        var body = Inline(call, parameters, bound + 1);
        _depth--;
        return new Expr(Op.Let, call.Sort, _depth, [argument, body], call.At) { Name = name };
    }

    private Expr BodyOf(Expr call, Binding[] parameters)
    {
        var ofCaller = _slots;
        _slots = parameters;
        var body = Apply(call.Function!.Body);
        _slots = ofCaller;

        // Should the value be wrong for its place, the call is to blame.
        return body.IsConstant ? Expr.Constant(body.Sort, body.Datum, call.At) : body;
    }

    /// <summary>What a local stands for: <paramref name="Other"/>, or if that is null a constant.</summary>
    private readonly record struct Binding(Datum Constant, Expr? Other)
    {
        public static Binding Of(Expr value) => value.IsConstant ? new(value.Datum, null) : new(default, value);
    }
}
