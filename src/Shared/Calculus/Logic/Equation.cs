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
}

/// <summary>
/// One operator of a formula in positive normal form. Its operands are other equations, and a fixpoint's variable
/// is just the fixpoint's own id, so recursion shows as a cycle.
/// </summary>
internal sealed record Equation(EquationKind Kind, EquationId[] Operands)
{
    /// <summary>For an atom: its number in <see cref="EquationSystem.Atoms"/>.</summary>
    public int Atom { get; init; }

    /// <summary>For an equation that moves: the number of its <see cref="EquationSystem.LabelSets"/>.</summary>
    public int LabelSet { get; init; }

    /// <summary>For a fixpoint on a cycle: where its lassos close. See <see cref="Anchors"/>.</summary>
    public EquationId? Anchor { get; init; }

    /// <summary>The only operand of a modality, a <c>set</c> or a fixpoint.</summary>
    public EquationId Body => Operands[0];

    public bool IsFixpoint => Kind is EquationKind.Least or EquationKind.Greatest;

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
