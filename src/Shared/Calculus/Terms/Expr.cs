using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum Op : byte
{
    Constant,
    Local,
    Cell,
    Element,
    Not,
    And,
    Or,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    If,
    Min,
    Max,
    Abs,
    Forall,
    Exists,
}

/// <summary>
/// A typed expression. <see cref="Value"/> is the constant, the slot of a local or of a quantifier's name, the number
/// of a cell, or the first cell of an array. A quantifier's operands are its two bounds and its body. A ground
/// expression has no locals and no quantifiers. Equality is structural and ignores positions and names.
/// </summary>
internal sealed class Expr : IEquatable<Expr>
{
    public static readonly Expr False = Constant(Sort.Bool, 0);
    public static readonly Expr True = Constant(Sort.Bool, 1);

    private readonly int _hash;

    public Expr(Op op, Sort sort, long value, Expr[] operands, Location at = default, Variable? variable = null)
    {
        (Op, Sort, Value, Operands, At, Variable) = (op, sort, value, operands, at, variable);
        _hash = HashCode.Combine(op, value);
        ReadsGlobals = variable is not null;
        foreach (var operand in operands)
        {
            _hash = HashCode.Combine(_hash, operand._hash);
            Size += operand.Size;
            ReadsGlobals |= operand.ReadsGlobals;
        }
        (Low, High, CanFault) = Interval.Of(this);
    }

    public Op Op { get; }

    public Sort Sort { get; }

    public long Value { get; }

    public Expr[] Operands { get; }

    public Location At { get; }

    /// <summary>The variable that a cell or an element belongs to.</summary>
    public Variable? Variable { get; }

    /// <summary>The name in the source of a declared constant, a local or a quantifier's bound name.</summary>
    public string? Name { get; init; }

    public long Size { get; } = 1;

    public bool ReadsGlobals { get; }

    /// <summary>With <see cref="High"/>, bounds every value that an evaluation without error can give.</summary>
    public long Low { get; }

    public long High { get; }

    /// <summary>False only if no state can make the evaluation a run-time error.</summary>
    public bool CanFault { get; }

    public bool IsConstant => Op == Op.Constant;

    /// <summary>The operands of a conjunction, or else the expression itself.</summary>
    public Expr[] Conjuncts =>
        Op == Op.And ? Operands
        : IsConstant && Value == 1 ? []
        : [this];

    public static Expr Constant(Sort sort, long value, Location at = default) => new(Op.Constant, sort, value, [], at);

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

    public bool Equals(Expr? other) =>
        ReferenceEquals(this, other)
        || (
            other is not null
            && _hash == other._hash
            && Op == other.Op
            && Value == other.Value
            && Sort == other.Sort
            && Variable == other.Variable
            && Operands.AsSpan().SequenceEqual(other.Operands)
        );

    public override bool Equals(object? obj) => Equals(obj as Expr);

    public override int GetHashCode() => _hash;
}
