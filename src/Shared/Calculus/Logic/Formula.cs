using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Logic;

/// <summary>A bound formula. Each largest part that is a plain expression is one <see cref="Check"/>.</summary>
internal abstract record Formula(Location At)
{
    public sealed record Check(Expr Condition) : Formula(Condition.At);

    public sealed record Not(Formula Operand, Location At) : Formula(At);

    public sealed record Junction(bool All, Formula[] Operands, Location At) : Formula(At);

    public sealed record Quantified(bool All, string Name, int Slot, Expr Low, Expr High, Formula Body, Location At)
        : Formula(At);

    public sealed record Modal(bool Box, RegularPath Path, Formula Body, Location At) : Formula(At);

    public sealed record Set(Update[] Updates, Formula Body, Location At) : Formula(At);

    /// <summary>Its <see cref="Recursion"/>s have the same slot.</summary>
    public sealed record Fixpoint(bool Greatest, string Name, int Slot, Formula Body, Location At) : Formula(At);

    public sealed record Recursion(string Name, int Slot, Location At) : Formula(At);
}

internal sealed record Update(Variable Variable, Expr[] Indices, Expr Value);

internal abstract record RegularPath
{
    public sealed record Step(LabelSet Labels) : RegularPath;

    public sealed record Sequence(RegularPath[] Parts) : RegularPath;

    public sealed record Either(RegularPath[] Options) : RegularPath;

    public sealed record Repeat(RegularPath Body, bool AtLeastOnce) : RegularPath;
}

/// <summary>A set of labels. A null argument, index or value matches anything, and so does a null list of them.</summary>
internal abstract record LabelSet
{
    /// <summary>An intersection or a union, so with no operands <c>true</c> or <c>false</c>.</summary>
    public sealed record Junction(bool All, LabelSet[] Operands) : LabelSet;

    public sealed record Not(LabelSet Operand) : LabelSet;

    public sealed record Spelled(string Text) : LabelSet;

    public sealed record Action(string Name, Domain[]? Domains, Expr?[]? Arguments) : LabelSet;

    /// <param name="Domains">The variable's axes and then its type, where those are declared.</param>
    public sealed record Assign(string? Name, Domain[]? Domains, Expr?[]? Indices, Expr? Value) : LabelSet;
}

internal sealed record Property(string Name, Formula Formula);
