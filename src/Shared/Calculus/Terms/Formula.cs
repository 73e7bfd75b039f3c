using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

internal enum Connective
{
    And,
    Or,
}

internal enum Modality
{
    Box,
    Diamond,
}

internal enum FixpointKind
{
    Least,
    Greatest,
}

/// <summary>The postfix operators of a regular path.</summary>
internal enum Repetition
{
    Star,
    Plus,
}

internal enum TemporalKind
{
    Always,
    Eventually,
    Next,
    Until,
    Unless,
}

/// <summary>A bound formula. Each largest part that is a plain expression is one <see cref="Check"/>.</summary>
internal abstract record Formula(Location At)
{
    /// <summary>On a whole formula: where it may not say what its author thinks.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];

    public sealed record Check(Expr Condition) : Formula(Condition.At);

    public sealed record Not(Formula Operand, Location At) : Formula(At);

    public sealed record Junction(Connective Connective, Formula[] Operands, Location At) : Formula(At);

    /// <param name="Connective">What joins the instances: And for <c>forall</c>, and Or for <c>exists</c>.</param>
    public sealed record Quantified(
        Connective Connective,
        string Name,
        int Slot,
        Extent Extent,
        Formula Body,
        Location At
    ) : Formula(At)
    {
        /// <summary>Unless it is null, the instances for these values are enough, and the rest are left out.</summary>
        public Datum[]? Only { get; init; }
    }

    public sealed record Modal(Modality Modality, RegularPath Path, Formula Body, Location At) : Formula(At);

    public sealed record Set(Update[] Updates, Formula Body, Location At) : Formula(At);

    /// <summary>Its <see cref="Recursion"/>s have the same slot.</summary>
    public sealed record Fixpoint(FixpointKind Kind, string Name, int Slot, Formula Body, Location At) : Formula(At);

    public sealed record Recursion(string Name, int Slot, Location At) : Formula(At);

    /// <summary>Every admitted complete path has a step in the set.</summary>
    public sealed record Happens(LabelSet Labels, Location At) : Formula(At);

    /// <summary>Every admitted complete path has a state that satisfies the goal.</summary>
    public sealed record Inevitably(Formula Goal, Location At) : Formula(At);

    /// <summary>
    /// Every admitted complete path satisfies the body. That has no modality, and its checks may read the
    /// <see cref="Model.WithNextState"/>.
    /// </summary>
    public sealed record Ltl(Formula Body, Location At) : Formula(At);

    /// <summary>Only within <see cref="Ltl"/>, as are the next two.</summary>
    public sealed record Temporal(TemporalKind Kind, Formula[] Operands, Location At) : Formula(At);

    public sealed record Step(LabelSet Labels, Location At) : Formula(At);

    public sealed record Enabled(LabelSet Labels, Location At) : Formula(At);

    /// <summary>A whole formula: each run shows what some run of another model does.</summary>
    /// <param name="File">That of the other model, as it is written.</param>
    public sealed record Refines(string File, Model Specification, Term Start, Observed[] Observed, Location At)
        : Formula(At);

    /// <summary>A whole formula, with what says which paths are admitted in it.</summary>
    public sealed record Assuming(Formula Body, Assumption[] Assumptions, Location At) : Formula(At);
}

internal enum AssumptionKind
{
    Optional,
    Weak,
    Strong,
    Justness,
    Changing,
}

/// <summary>
/// Which later steps of other components excuse a component that stands still. Each excuses more than the one before.
/// The numbers are part of the stored format.
/// </summary>
internal enum Blocking
{
    None,
    WritesBlock,
    ConcurrentReads,
    AllBlock,
}

/// <param name="Binders">The <c>forall</c>s around it, outermost first. Each has its place as its slot.</param>
/// <param name="Labels">Null for <c>justness</c> and <c>changing</c>.</param>
internal sealed record Assumption(
    AssumptionKind Kind,
    Parameter[] Binders,
    LabelSet? Labels,
    Blocking Blocking,
    Location At
);

/// <summary>A variable of a specification, and what stands for it in the model that refines that.</summary>
internal sealed record Observed(Variable Variable, Expr Value);

/// <summary>One <c>x[i] := e</c> of a <c>set</c>.</summary>
internal sealed record Update(Variable Variable, Expr[] Indices, Expr Value);

internal abstract record RegularPath
{
    public sealed record Step(LabelSet Labels) : RegularPath;

    public sealed record Sequence(RegularPath[] Parts) : RegularPath;

    public sealed record Either(RegularPath[] Options) : RegularPath;

    public sealed record Repeat(RegularPath Body, Repetition Repetition) : RegularPath;
}

/// <summary>A set of labels. A null argument, index or value matches anything, and so does a null list.</summary>
internal abstract record LabelSet
{
    public static LabelSet Everything => new Junction(Connective.And, []);

    /// <summary>Only of one that has no operands.</summary>
    public Location At { get; init; }

    /// <summary>An intersection or a union, so with no operands <c>true</c> or <c>false</c>.</summary>
    public sealed record Junction(Connective Connective, LabelSet[] Operands) : LabelSet;

    public sealed record Not(LabelSet Operand) : LabelSet;

    public sealed record Spelled(string Text) : LabelSet;

    public sealed record Action(string Name, Domain[]? Domains, Expr?[]? Arguments) : LabelSet;

    /// <param name="Domains">The variable's axes and then its type, where those are declared.</param>
    public sealed record Assign(string? Name, Domain[]? Domains, Expr?[]? Indices, Expr? Value) : LabelSet;
}

internal sealed record Property(string Name, Formula Formula)
{
    /// <summary>The formula as it is written.</summary>
    public string Text { get; init; } = "";

    /// <summary>Whether its verdict depends on which cells each step reads.</summary>
    public bool ObservesReads =>
        Formula is Formula.Assuming { Assumptions: var all } && all.Any(each => each.Blocking != Blocking.None);
}
