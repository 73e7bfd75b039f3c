using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>What kind of operator it is, and so which of its operands it evaluates.</summary>
internal enum Role
{
    /// <summary>A constant, a name, a variable or a call, whose value comes from elsewhere.</summary>
    Reference,

    /// <summary>It evaluates only those operands that it needs.</summary>
    Lazy,

    /// <summary>It evaluates its last operand with a value for the local of its slot.</summary>
    Binder,

    /// <summary>
    /// What a binder ranges over, as the first part of its <see cref="Extent"/>. It evaluates all its operands, and has
    /// no value of its own. Its domain holds all that it gives the binder's name.
    /// </summary>
    Source,

    /// <summary>One of the compiler's stand-ins for a constant. It cannot fail where it stands.</summary>
    Unknown,

    /// <summary>It evaluates all its operands, and has a <see cref="Operator.Meaning"/> on their values.</summary>
    Strict,
}

/// <summary>How tightly an operator binds, loosest first.</summary>
internal enum Precedence
{
    Any,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Primary,
}

/// <summary>When the value of an operator gives those of its operands away.</summary>
internal enum Inversion
{
    Never,
    Always,
    GivenTheOther,
}

/// <summary>How an operator itself can fail on operands that evaluated without error.</summary>
/// <param name="IsPossible">False only if the operands' domains rule it out.</param>
/// <param name="Explain">Puts it into words, given the operands' values.</param>
internal sealed record Failure(Func<Expr, bool> IsPossible, Func<Expr, Datum[], string> Explain);

/// <summary>The sorts of an operator that takes scalars of just one.</summary>
internal sealed record Signature(int Operands, Sort Takes, Sort Gives);

/// <summary>
/// All that is known of an operator: a row of the <see cref="Operators"/>. What it can give and whether it can fail
/// only grow as its operands' domains grow. The compiler relies on that when a value stands for many.
/// </summary>
/// <param name="Symbol">Its sign, or its name as a function. Null if it has a notation of its own.</param>
/// <param name="Failure">Null if it cannot fail.</param>
/// <param name="Domain">Holds all that it can give. Null if each expression declares that.</param>
internal sealed record Operator(
    Role Role,
    string? Symbol,
    Precedence Precedence,
    Failure? Failure,
    Func<Expr, Domain>? Domain
)
{
    /// <summary>For a strict operator: its value, or null if it fails.</summary>
    public Func<Expr, Datum[], Datum?>? Meaning { get; init; }

    /// <summary>Where it gives a scalar, these stand in for its domain, since they cost less.</summary>
    public Func<Expr, Interval>? Bounds { get; init; }

    /// <summary>
    /// For arithmetic: its bounds from those of its operands. One that takes one has it in both places.
    /// </summary>
    public Func<Interval, Interval, Interval>? Range { get; init; }

    /// <summary>Whether it is one of the paper's language, which needs no routine on scalars.</summary>
    public bool IsPlain { get; init; }

    public Signature? Signature { get; init; }

    public Inversion Inversion { get; init; }
}
