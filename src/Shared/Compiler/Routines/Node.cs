using System.Diagnostics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

/// <summary>The memory that a routine works on.</summary>
internal enum Region : byte
{
    /// <summary>The state that it is run on. One that makes transitions never writes it.</summary>
    State,

    /// <summary>The successor that is being made.</summary>
    Target,

    /// <summary>For values that are wider than a register.</summary>
    Scratch,
}

internal enum NodeKind : byte
{
    Constant,
    Register,

    /// <summary>As many bits as its value says, from the bit that its operand gives.</summary>
    Load,
    Lookup,
    Add,
    Subtract,
    Multiply,

    /// <summary>By a positive number, rounding down. So is the next one.</summary>
    Divide,
    Modulo,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftLeft,

    /// <summary>Fills up with zeros.</summary>
    ShiftRight,
    Equal,
    Less,
    PopCount,

    /// <summary>As <see cref="Combinations"/> counts them, as for the next.</summary>
    Sets,
    Bags,

    /// <summary>Whether the <see cref="Op"/> that its value names would overflow.</summary>
    Overflows,
}

/// <summary>
/// A computation on 64-bit words that has no effect and cannot fail. A truth value is 0 or 1. It is evaluated where it
/// is used, so use it before a register or the memory that it reads is written.
/// </summary>
internal sealed class Node
{
    private Node(NodeKind kind, long value, Node? left = null, Node? right = null)
    {
        Kind = kind;
        Value = value;
        Left = left;
        Right = right;
        Size = 1 + (left?.Size ?? 0) + (right?.Size ?? 0);
    }

    public NodeKind Kind { get; }

    /// <summary>
    /// The constant, the number of the register, the width of a load, or the operator that may overflow.
    /// </summary>
    public long Value { get; }

    public Node? Left { get; }

    public Node? Right { get; }

    public Region Region { get; private init; }

    /// <summary>For a lookup. It is pinned.</summary>
    public long[]? Table { get; private init; }

    public long Size { get; }

    public bool IsConstant => Kind == NodeKind.Constant;

    public static implicit operator Node(long constant) => new(NodeKind.Constant, constant);

    public static Node operator +(Node a, Node b) => Of(NodeKind.Add, a, b);

    public static Node operator -(Node a, Node b) => b.IsConstant ? a + -b.Value : Of(NodeKind.Subtract, a, b);

    public static Node operator *(Node a, Node b) => Of(NodeKind.Multiply, a, b);

    public static Node operator /(Node a, Node b) => Of(NodeKind.Divide, a, b);

    public static Node operator %(Node a, Node b) => Of(NodeKind.Modulo, a, b);

    public static Node operator &(Node a, Node b) => Of(NodeKind.And, a, b);

    public static Node operator |(Node a, Node b) => Of(NodeKind.Or, a, b);

    public static Node operator ^(Node a, Node b) => Of(NodeKind.Xor, a, b);

    public static Node operator <<(Node a, Node b) => Of(NodeKind.ShiftLeft, a, b);

    public static Node operator >>>(Node a, Node b) => Of(NodeKind.ShiftRight, a, b);

    public static Node operator !(Node truth) => truth.Negated ?? (truth ^ 1);

    /// <summary>What this is the negation of, if it is one.</summary>
    public Node? Negated => Kind == NodeKind.Xor && Right!.Is(1) ? Left : null;

    public static Node Register(int number) => new(NodeKind.Register, number);

    public static Node Load(Region region, Node at, int width) =>
        width == 0 ? 0 : new Node(NodeKind.Load, width, at) { Region = region };

    public static Node Lookup(long[] pinned, Node index) => new(NodeKind.Lookup, 0, index) { Table = pinned };

    public static Node PopCount(Node word) => new(NodeKind.PopCount, 0, word);

    public static Node Overflows(Op op, Node a, Node b) => new(NodeKind.Overflows, (long)op, a, b);

    public static Node Of(NodeKind kind, Node a, Node b)
    {
        // Code that divides by a constant below 1 is never reached.
        if (kind is NodeKind.Divide or NodeKind.Modulo && b.IsConstant && b.Value < 1)
            return 0;
        if (a.IsConstant && b.IsConstant)
            return Apply(kind, a.Value, b.Value);
        if (a.IsConstant && kind is NodeKind.Add or NodeKind.Multiply or NodeKind.And or NodeKind.Or or NodeKind.Xor)
            return Of(kind, b, a);

        return kind switch
        {
            NodeKind.Add or NodeKind.Or or NodeKind.Xor or NodeKind.ShiftLeft or NodeKind.ShiftRight when b.Is(0) => a,
            NodeKind.Multiply or NodeKind.And when b.Is(0) => 0,
            NodeKind.Multiply or NodeKind.Divide when b.Is(1) => a,
            NodeKind.Add when b.IsConstant && a is { Kind: NodeKind.Add, Right.IsConstant: true } => a.Left!
                + (a.Right.Value + b.Value),
            _ => new Node(kind, 0, a, b),
        };
    }

    /// <summary>The meaning of the kinds with two operands, except <see cref="NodeKind.Overflows"/>.</summary>
    public static long Apply(NodeKind kind, long a, long b) =>
        kind switch
        {
            NodeKind.Add => a + b,
            NodeKind.Subtract => a - b,
            NodeKind.Multiply => a * b,
            NodeKind.Divide => Arithmetic.Divide(a, b),
            NodeKind.Modulo => Arithmetic.Modulo(a, b),
            NodeKind.Min => Math.Min(a, b),
            NodeKind.Max => Math.Max(a, b),
            NodeKind.And => a & b,
            NodeKind.Or => a | b,
            NodeKind.Xor => a ^ b,
            NodeKind.ShiftLeft => a << (int)b,
            NodeKind.ShiftRight => a >>> (int)b,
            NodeKind.Equal => a == b ? 1 : 0,
            NodeKind.Less => a < b ? 1 : 0,
            NodeKind.Sets => Combinations.Sets(a, b),
            NodeKind.Bags => Combinations.Bags(a, b),
            _ => throw new UnreachableException(),
        };

    public static long WouldOverflow(long op, long a, long b)
    {
        var fault = false;
        Arithmetic.Apply((Op)op, a, b, ref fault);
        return fault ? 1 : 0;
    }

    public Node EqualTo(Node other) => Of(NodeKind.Equal, this, other);

    public Node Below(Node other) => Of(NodeKind.Less, this, other);

    /// <summary>Whether it is this very constant.</summary>
    public bool Is(long constant) => IsConstant && Value == constant;
}
