using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Logic;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum ClauseKind : byte
{
    Condition,

    /// <summary>A conjunction or a <c>forall</c>, or under a negation their dual. The next is the opposite.</summary>
    All,
    Any,

    /// <summary>A modality, a fixpoint or a <c>set</c>, whose equations lead to those of its body.</summary>
    Modal,
    Happens,
    Inevitably,
    Refines,
    Ltl,

    // The rest stand only within an ltl.
    Step,
    Enabled,
    Always,
    Eventually,
    Next,
    Until,
    Unless,
}

/// <summary>
/// A part of a prop as it is written, for one value of each quantifier around it. Equations have lost all that, so
/// clauses are kept beside them to say why a prop fails. Those that are true in every state are left out.
/// </summary>
/// <param name="Polarity">Whether the prop needs it to be true or false.</param>
internal sealed record Clause(ClauseKind Kind, Polarity Polarity, Location At, Clause[] Parts)
{
    /// <summary>True where the clause is as the prop needs it. Null within an <c>ltl</c>.</summary>
    public EquationId? Equation { get; init; }

    /// <summary>For a condition. Its free names are those of the <see cref="Instances"/> on the way to it.</summary>
    public Expr? Condition { get; init; }

    /// <summary>For <c>happens</c>, <c>step</c> and <c>enabled</c>: the number of its label set.</summary>
    public int? LabelSet { get; init; }

    /// <summary>Of the quantifiers that it is the body of, outermost first.</summary>
    public Instance[] Instances { get; init; } = [];
}

/// <summary>The value that a binder gives its name.</summary>
/// <param name="Value">A constant.</param>
internal sealed record Instance(string Name, int Slot, Expr Value);
