using System.Diagnostics;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// A typed expression. A <em>ground</em> one has its parameters filled in, its constant parts evaluated and its
/// functions and quantifiers written out, as far as that is possible before a step is taken: a <c>let</c> or a large
/// <c>sum</c> leaves a local. Equality is structural and ignores positions and names.
/// </summary>
internal sealed class Expr : IEquatable<Expr>
{
    public static readonly Expr False = Constant(Sort.Bool, 0);
    public static readonly Expr True = Constant(Sort.Bool, 1);

    private const int NoSlot = int.MaxValue;

    private readonly int _hash;
    private readonly Traits _traits;

    // The variable or the function.
    private readonly object? _symbol;
    private Domain? _domain;

    public Expr(Op op, Sort sort, long value, Expr[] operands, Location at = default, Variable? variable = null)
        : this(op, sort, value, operands, at, variable, declared: null) { }

    private Expr(Op op, Sort sort, Datum datum, Expr[] operands, Location at, object? symbol, Domain? declared)
    {
        Op = op;
        Sort = sort;
        Datum = datum;
        Operands = operands;
        At = at;
        _symbol = symbol;
        var hasBounds = sort.IsScalar && Operator.Bounds is not null;
        _domain = declared ?? (hasBounds ? null : Operator.Domain!(this));
        _hash = HashCode.Combine(op, datum);
        Size = 1 + (Function?.Body.Size ?? 0);
        LowestSlot = op == Op.Local ? Slot : NoSlot;

        var inherited = Function?.Body._traits ?? Traits.None;
        foreach (var operand in operands)
        {
            _hash = HashCode.Combine(_hash, operand._hash);
            Size += operand.Size;
            LowestSlot = Math.Min(LowestSlot, operand.LowestSlot);
            inherited |= operand._traits;
        }

        // A binder's slot is higher than that of any name outside it.
        if (IsBinder && LowestSlot >= Slot)
            LowestSlot = NoSlot;

        var catchesFaults = IsUnknown || op == Op.Succeeds;
        _traits = OwnTraits() | (catchesFaults ? inherited & ~Traits.CanFault : inherited);

        var interval = _domain is null ? Operator.Bounds!(this) : Interval.Of(_domain);
        Low = long.CreateSaturating(interval.Low);
        High = long.CreateSaturating(interval.High);
    }

    [Flags]
    private enum Traits : byte
    {
        None = 0,
        ReadsGlobals = 1,
        CanFault = 2,
        HasUnknowns = 4,
        IsBeyondPlain = 8,
        ReadsNextState = 16,
    }

    public Op Op { get; }

    public Operator Operator => Operators.Of(Op);

    public Sort Sort { get; }

    /// <summary>The value of a constant. For any other operator, the number that it carries.</summary>
    public Datum Datum { get; }

    /// <summary>The value of a scalar constant, or the number that an operator carries.</summary>
    public long Value => Datum.Number;

    /// <summary>The slot of a local, or of the name that a binder binds.</summary>
    public int Slot
    {
        get
        {
            Debug.Assert(Op == Op.Local || IsBinder);
            return (int)Value;
        }
    }

    /// <summary>The number of the cell that is read.</summary>
    public int Cell
    {
        get
        {
            Debug.Assert(Op == Op.Cell);
            return (int)Value;
        }
    }

    /// <summary>The field that is read, of a record or a variant.</summary>
    public RecordField SelectedField
    {
        get
        {
            Debug.Assert(Op is Op.Field or Op.CaseField);
            return Operands[0].Sort.Fields[Value];
        }
    }

    public Expr[] Operands { get; }

    public Location At { get; }

    /// <summary>The variable that a cell or an element belongs to.</summary>
    public Variable? Variable => _symbol as Variable;

    public Function? Function => _symbol as Function;

    /// <summary>
    /// The name in the source of a declared constant or of a bound name. For a <see cref="Op.Fit"/>, the words for the
    /// thing whose type it checks.
    /// </summary>
    public string? Name { get; init; }

    /// <summary>The number of nodes, with those of the functions that it calls.</summary>
    public long Size { get; }

    /// <summary>Holds every value that an evaluation without error can give.</summary>
    public Domain Domain => _domain ??= Sort == Sort.Integer ? new ScalarDomain(Sort, Low, High) : Sort.Least;

    /// <summary>For a scalar: with <see cref="High"/>, bounds every value that it can give.</summary>
    public long Low { get; }

    public long High { get; }

    /// <summary>That of the outermost free local.</summary>
    public int LowestSlot { get; }

    /// <summary>Whether it has a free local.</summary>
    public bool IsOpen => LowestSlot != NoSlot;

    public bool ReadsGlobals => (_traits & Traits.ReadsGlobals) != 0;

    /// <summary>Whether it has an <c>after</c> that reads a variable.</summary>
    public bool ReadsNextState => (_traits & Traits.ReadsNextState) != 0;

    /// <summary>False only if no state can make the evaluation a run-time error.</summary>
    public bool CanFault => (_traits & Traits.CanFault) != 0;

    public bool HasUnknowns => (_traits & Traits.HasUnknowns) != 0;

    /// <summary>Whether it is all scalars, arithmetic and logic, without a local.</summary>
    public bool IsPlain => (_traits & Traits.IsBeyondPlain) == 0;

    public bool IsConstant => Op == Op.Constant;

    public bool IsUnknown => Operator.Role == Role.Unknown;

    /// <summary>Whether it is a constant, or stands for one.</summary>
    public bool IsValue => IsConstant || IsUnknown;

    public bool IsBinder => Operator.Role == Role.Binder;

    public bool IsSource => Operator.Role == Role.Source;

    /// <summary>Whether it is a binder with an <see cref="Extent"/>.</summary>
    public bool HasExtent => IsBinder && Op != Op.Let;

    /// <summary>Whether the operator itself can fail on operands that evaluated without error.</summary>
    public bool CanFailItself => Operator.Failure?.IsPossible(this) == true;

    /// <summary>Whether its domain is given, and does not follow from its operands.</summary>
    public bool HasDeclaredDomain => Operator.Domain is null;

    /// <summary>Whether this condition is the constant <c>true</c>.</summary>
    public bool IsTrue => IsConstant && Value == 1;

    /// <summary>Whether this condition is false wherever it is no run-time error.</summary>
    public bool IsNeverTrue => High == 0;

    /// <summary>The operands of a conjunction, or else the expression itself.</summary>
    public Expr[] Conjuncts =>
        Op switch
        {
            Op.And => Operands,
            _ when IsTrue => [],
            _ => [this],
        };

    /// <summary>What a binder ranges over.</summary>
    public Extent Extent => new(Operands[0], Operands[1]);

    /// <summary>The expression without the conversions around it that cannot fail.</summary>
    public Expr Unwidened =>
        Op == Op.Convert && !Subtyping.Narrows(Operands[0].Sort, Sort) ? Operands[0].Unwidened : this;

    public static Expr Constant(Sort sort, Datum value, Location at = default, string? name = null) =>
        new(Op.Constant, sort, value, [], at, symbol: null, declared: null) { Name = name };

    /// <summary>For an expression with <see cref="HasDeclaredDomain"/>.</summary>
    public static Expr Typed(Op op, Domain domain, long value, Expr[] operands, Location at, string? name = null) =>
        new(op, domain.Sort, value, operands, at, symbol: null, domain) { Name = name };

    public static Expr Local(Domain domain, int slot, Location at, string? name) =>
        Typed(Op.Local, domain, slot, [], at, name);

    /// <param name="what">Names the thing whose type <paramref name="domain"/> is.</param>
    public static Expr Fit(Domain domain, Expr e, string what) =>
        domain.IsUnbounded ? e : Typed(Op.Fit, domain, 0, [e], e.At, what);

    public static Expr Call(Function function, Expr[] arguments, Location at) =>
        new(Op.Call, function.Body.Sort, function.Index, arguments, at, function, declared: null);

    /// <summary>The same operator on other operands.</summary>
    public Expr With(Expr[] operands) =>
        new(Op, Sort, Datum, operands, At, _symbol, HasDeclaredDomain ? _domain : null) { Name = Name };

    /// <summary>The expression with some parts replaced, outermost first, and nothing evaluated.</summary>
    /// <param name="replacement">Null looks further into a part.</param>
    public Expr Replace(Func<Expr, Expr?> replacement) =>
        replacement(this)
        ?? (Operands.Length == 0 ? this : With(Array.ConvertAll(Operands, o => o.Replace(replacement))));

    /// <summary>The expression and all its parts: each before its operands, and those from the right.</summary>
    public IEnumerable<Expr> Descendants()
    {
        var pending = new Stack<Expr>([this]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            foreach (var operand in next.Operands)
                pending.Push(operand);
        }
    }

    /// <summary>The cells and elements that it reads, also within the functions that it calls.</summary>
    public IEnumerable<Expr> Reads()
    {
        var called = new HashSet<Function>();
        var bodies = new Stack<Expr>([this]);
        while (bodies.TryPop(out var body))
        {
            foreach (var e in body.ReadsGlobals ? body.Descendants() : [])
            {
                if (e.Variable is not null)
                    yield return e;
                else if (e.Function is { } function && called.Add(function))
                    bodies.Push(function.Body);
            }
        }
    }

    /// <summary>Whether it has a free local whose slot is one of those.</summary>
    public bool Mentions(Predicate<int> isSlot) => IsOpen && Descendants().Any(e => e.Op == Op.Local && isSlot(e.Slot));

    public bool Equals(Expr? other) =>
        ReferenceEquals(this, other)
        || (
            other is not null
            && _hash == other._hash
            && HasSameOperator(other)
            && Operands.AsSpan().SequenceEqual(other.Operands)
        );

    /// <summary>Whether the two differ at most in their operands.</summary>
    public bool HasSameOperator(Expr other) =>
        Op == other.Op
        && Datum == other.Datum
        && Sort == other.Sort
        && _symbol == other._symbol
        && (Op is not (Op.Type or Op.Fit) || _domain == other._domain);

    public override bool Equals(object? obj) => Equals(obj as Expr);

    public override int GetHashCode() => _hash;

    private Traits OwnTraits()
    {
        var traits = Traits.None;
        if (Variable is not null)
            traits |= Variable.IsOfNextState ? Traits.ReadsGlobals | Traits.ReadsNextState : Traits.ReadsGlobals;
        if (CanFailItself)
            traits |= Traits.CanFault;
        if (IsUnknown)
            traits |= Traits.HasUnknowns;
        if (!Operator.IsPlain || !Sort.IsScalar)
            traits |= Traits.IsBeyondPlain;

        return traits;
    }
}
