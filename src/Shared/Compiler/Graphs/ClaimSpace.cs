using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// A next-state function that also says which claim each step makes. It gives every derivation, so steps with the same
/// label and target are not made one.
/// </summary>
internal abstract class ClaimSpace : StateSpace
{
    private readonly Dictionary<Claim, int> _numbers = [];

    /// <summary>Those that have been met so far. A claim's number is its place here.</summary>
    public List<Claim> Known { get; } = [];

    /// <summary>Gets the number of the claim of each step that is appended. The caller empties it.</summary>
    public List<int> Made { get; } = [];

    /// <exception cref="LimitException">There are too many.</exception>
    protected int NumberOf(Claim claim)
    {
        if (_numbers.TryAdd(claim, Known.Count))
            Known.Add(claim);

        return Known.Count <= Limits.Claims ? _numbers[claim] : throw TooMany();
    }

    public static LimitException TooMany() =>
        new($"the steps make more than the limit of {Spelling.Count(Limits.Claims, "different claim")} under justness");
}
