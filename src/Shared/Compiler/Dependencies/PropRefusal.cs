using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Dependencies;

/// <summary>What the two reductions share in refusing a prop.</summary>
internal static class PropRefusal
{
    public static Diagnostic Of(string flag, Property property, Location at, string reason)
    {
        var message = $"{flag} might not keep the verdict of '{property.Name}': {reason}";
        return Diagnostic.At(at.Source is null ? property.Formula.At : at, message);
    }

    /// <summary>Why no reduction keeps the outermost operator of a formula. Null if one may.</summary>
    public static string? OperatorIn(Formula f) =>
        f switch
        {
            Formula.Fixpoint => "it has a fixpoint, and the reductions keep only what regular paths can say",
            Formula.Set => "it has a 'set', which leaves the reachable states",
            _ => null,
        };
}
