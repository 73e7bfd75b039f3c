using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>Keeps the two logics apart: <c>ltl</c> speaks of whole paths from the initial state.</summary>
internal static class PathFormulas
{
    /// <exception cref="ModelException">An operator of one stands within the other.</exception>
    public static void Check(Formula f)
    {
        if (f is Formula.Ltl ltl)
        {
            if (ltl.Body.Descendants().FirstOrDefault(IsAboutState) is { } stranger)
                throw new ModelException(stranger.At, $"this cannot stand within 'ltl(...)'; {Instead(stranger)}");
        }
        else if (!IsAboutState(f))
        {
            Array.ForEach(f.Operands(), Check);
        }
        else if (f.Descendants().OfType<Formula.Ltl>().FirstOrDefault() is { } nested)
        {
            throw new ModelException(
                nested.At,
                "'ltl' speaks of the paths from the initial state, so it cannot stand under a modality, a 'set', "
                    + "a fixpoint or 'inevitably'; write 'ltl(always (condition => ...))'"
            );
        }
    }

    private static bool IsAboutState(Formula f) =>
        f is Formula.Modal or Formula.Set or Formula.Fixpoint or Formula.Happens or Formula.Inevitably or Formula.Ltl;

    private static string Instead(Formula stranger) =>
        stranger switch
        {
            Formula.Happens => "write 'eventually step(a)'",
            Formula.Inevitably => "write 'eventually f'",
            Formula.Ltl => "one 'ltl' covers all of it",
            _ => "it has 'always', 'eventually', 'next', 'until', 'step(a)' and 'enabled(a)'",
        };
}
