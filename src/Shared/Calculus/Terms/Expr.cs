using System.Diagnostics;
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
/// A typed expression. A quantifier's operands are its two bounds and its body. A ground expression has no locals
/// and no quantifiers. Equality is structural and ignores positions and names.
/// </summary>
internal sealed class Expr : IEquatable<Expr>
{
    public static readonly Expr False = Constant(Sort.Bool, 0);
    public static readonly Expr True = Constant(Sort.Bool, 1);

    private readonly int _hash;

    public Expr(Op op, Sort sort, long value, Expr[] operands, Location at = default, Variable? variable = null)
    {
        Op = op;
        Sort = sort;
        Value = value;
        Operands = operands;
        At = at;
        Variable = variable;

        _hash = HashCode.Combine(op, value);
        ReadsGlobals = variable is not null;
        CanFault = Interval.OwnCheckCanFail(this);
        foreach (var operand in operands)
        {
            _hash = HashCode.Combine(_hash, operand._hash);
            Size += operand.Size;
            ReadsGlobals |= operand.ReadsGlobals;
            CanFault |= operand.CanFault;
        }

        var interval = Interval.Of(this);
        Low = long.CreateSaturating(interval.Low);
        High = long.CreateSaturating(interval.High);
    }

    public Op Op { get; }

    public Sort Sort { get; }

    /// <summary>
    /// The number that the operator carries. For a constant that is its value; for the others, read it as
    /// <see cref="Slot"/> or <see cref="Cell"/>.
    /// </summary>
    public long Value { get; }

    /// <summary>The slot of a local, or of the name that a quantifier binds.</summary>
    public int Slot
    {
        get
        {
            Debug.Assert(Op is Op.Local or Op.Forall or Op.Exists);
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

    public Expr[] Operands { get; }

    public Location At { get; }

    /// <summary>The variable that a cell or an element belongs to.</summary>
    public Variable? Variable { get; }

    /// <summary>The name in the source of a declared constant, a local or a quantifier's bound name.</summary>
    public string? Name { get; init; }

    /// <summary>The number of nodes.</summary>
    public long Size { get; } = 1;

    public bool ReadsGlobals { get; }

    /// <summary>With <see cref="High"/>, bounds every value that an evaluation without error can give.</summary>
    public long Low { get; }

    public long High { get; }

    /// <summary>False only if no state can make the evaluation a run-time error.</summary>
    public bool CanFault { get; }

    public bool IsConstant => Op == Op.Constant;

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

    public static Expr Constant(Sort sort, long value, Location at = default) => new(Op.Constant, sort, value, [], at);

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
