using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// The steps of the text that a state cannot tell apart. Equal terms are one state wherever they are written, so the
/// two <c>c</c> in <c>a.c.P + b.c.P</c> are one step of the compiled model.
/// </summary>
internal sealed class SharedPlaces
{
    public HashSet<(Location, Location)> Pairs { get; } = [];

    /// <summary>Notes that one term stands for another, which differs from it at most in its values.</summary>
    public void Add(Term kept, Term other)
    {
        WorkBudget.Check();
        if (ReferenceEquals(kept, other))
            return;
        if (kept.IsPrefix && kept.At != other.At)
            Pairs.Add((kept.At, other.At));

        foreach (var (part, otherPart) in kept.Parts.Zip(other.Parts))
            Add(part, otherPart);
    }
}
