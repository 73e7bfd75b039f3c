using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>A state ⟨P, V⟩: a term in normal form and the value of every cell.</summary>
internal sealed record Configuration(Term Process, Datum[] Valuation)
{
    public bool Equals(Configuration? other) =>
        other is not null && Process.Equals(other.Process) && Valuation.AsSpan().SequenceEqual(other.Valuation);

    public override int GetHashCode() => Valuation.Aggregate(Process.GetHashCode(), HashCode.Combine);
}
