using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>The bound names in reach, innermost first. A name's slot is the number of names outside it.</summary>
/// <param name="Sort">Null for a fixpoint variable.</param>
/// <param name="Polarity">For a fixpoint variable, that of the place where it is bound.</param>
internal sealed record Scope(string Name, Sort? Sort, Scope? Outer, Polarity Polarity = Polarity.Positive)
{
    public int Slot { get; } = Outer is null ? 0 : Outer.Slot + 1;

    public bool IsFixpointVariable => Sort is null;

    public static IEnumerable<Scope> Entries(Scope? scope)
    {
        for (; scope is not null; scope = scope.Outer)
            yield return scope;
    }

    public static Scope? Find(Scope? scope, string name) => Entries(scope).FirstOrDefault(s => s.Name == name);
}
