using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>The bound names in reach, innermost first. A name's slot is the number of names outside it.</summary>
/// <param name="Sort">Null for a fixpoint variable.</param>
/// <param name="Negated">For a fixpoint variable, whether its binder stands under an odd number of negations.</param>
internal sealed record Scope(string Name, Sort? Sort, Scope? Outer, bool Negated = false)
{
    public int Slot { get; } = Outer is null ? 0 : Outer.Slot + 1;

    public static IEnumerable<Scope> Entries(Scope? scope)
    {
        for (; scope is not null; scope = scope.Outer)
            yield return scope;
    }

    public static Scope? Find(Scope? scope, string name) => Entries(scope).FirstOrDefault(s => s.Name == name);
}
