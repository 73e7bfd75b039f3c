namespace GlobalVars.Calculus.Logic;

/// <summary>
/// An equation's number in its system. On any cycle, the fixpoint with the lowest number is the outermost.
/// </summary>
internal readonly record struct EquationId(int Value) : IComparable<EquationId>
{
    /// <summary>An And without operands.</summary>
    public static EquationId True => new(0);

    /// <summary>An Or without operands.</summary>
    public static EquationId False => new(1);

    public static bool operator <(EquationId a, EquationId b) => a.Value < b.Value;

    public static bool operator >(EquationId a, EquationId b) => a.Value > b.Value;

    public int CompareTo(EquationId other) => Value.CompareTo(other.Value);
}

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum EquationKind : byte
{
    Atom,
    And,
    Or,
    Diamond,
    Box,
    Set,
    Least,
    Greatest,

    /// <summary>
    /// The state lies on an admitted cycle of steps in its label set, all of whose states satisfy its operand.
    /// </summary>
    FairCycle,

    /// <summary>It lies on no such cycle all of whose states fail its operand.</summary>
    NoFairCycle,

    /// <summary>Has no meaning of its own: see <see cref="LoopEquations"/>.</summary>
    Marked,
}

/// <summary>
/// The equations <c>Start = Goal || Step</c> and <c>Step = &lt;L&gt;Start</c>, which are never solved. While cycles are
/// looked for, the bits of the goal are the states that may still lie on one. Afterwards the three are marked so that a
/// search for a witness finds the way to a goal within a cycle's component.
/// </summary>
internal readonly record struct LoopEquations(EquationId Start, EquationId Goal, EquationId Step);

/// <summary>
/// One operator of a formula in positive normal form. Its operands are other equations, and a fixpoint's variable
/// is just the fixpoint's own id, so recursion shows as a cycle.
/// </summary>
internal sealed record Equation(EquationKind Kind, EquationId[] Operands)
{
    /// <summary>For an atom: its number in <see cref="EquationSystem.Atoms"/>.</summary>
    public int Atom { get; init; }

    /// <summary>For an atom that asks where a watcher stands. It has no condition then.</summary>
    public TagTest? Tag { get; init; }

    /// <summary>
    /// For an equation that moves or asks for cycles: the number of its <see cref="EquationSystem.LabelSets"/>.
    /// </summary>
    public int LabelSet { get; init; }

    /// <summary>For a fixpoint on a cycle: where its lassos close. See <see cref="Anchors"/>.</summary>
    public EquationId? Anchor { get; init; }

    /// <summary>For a fixpoint: whether the user asked for it, so that it is not just the <c>*</c> of a path.</summary>
    public bool IsWritten { get; init; }

    /// <summary>
    /// For an equation that asks for cycles: the number of its <see cref="EquationSystem.Assumptions"/>.
    /// </summary>
    public int Fairness { get; init; }

    /// <summary>For an equation that asks for cycles: where the search for them keeps its bits.</summary>
    public LoopEquations? LoopEquations { get; init; }

    /// <summary>The only operand of a modality, a <c>set</c> or a fixpoint.</summary>
    public EquationId Body => Operands[0];

    public bool IsFixpoint => Kind is EquationKind.Least or EquationKind.Greatest;

    public bool AsksForCycles => Kind is EquationKind.FairCycle or EquationKind.NoFairCycle;

    public bool IsModality => Kind is EquationKind.Diamond or EquationKind.Box;

    /// <summary>Whether the operand is asked of other states.</summary>
    public bool Moves => IsModality || Kind == EquationKind.Set;

    /// <summary>Whether one operand or successor with this value is enough to give the equation that value.</summary>
    public bool NeedsOneFor(bool value) =>
        Kind switch
        {
            EquationKind.Or or EquationKind.Diamond => value,
            EquationKind.And or EquationKind.Box => !value,
            _ => true,
        };
}
