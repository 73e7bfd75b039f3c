using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>The bound names in reach, innermost first. A name's slot is the number of names outside it.</summary>
/// <param name="Domain">Holds all its values. Null for a fixpoint variable.</param>
/// <param name="Polarity">For a fixpoint variable, that of the place where it is bound.</param>
internal sealed record Scope(string Name, Domain? Domain, Scope? Outer, Polarity Polarity = Polarity.Positive)
{
    public int Slot { get; } = Outer is null ? 0 : Outer.Slot + 1;

    /// <summary>For a fixpoint variable: whether an <c>inevitably</c> stands between it and this place.</summary>
    public bool IsOutOfReach { get; init; }

    public bool IsFixpointVariable => Domain is null;

    public static IEnumerable<Scope> Entries(Scope? scope)
    {
        for (; scope is not null; scope = scope.Outer)
            yield return scope;
    }

    public static Scope? Find(Scope? scope, string name) => Entries(scope).FirstOrDefault(s => s.Name == name);

    /// <summary>Takes up the next slot, with a name that no text can have.</summary>
    public static Scope Unnamed(Domain domain, Scope? outer) => new("", domain, outer);

    public static Scope? Of(IEnumerable<Parameter> parameters) =>
        parameters.Aggregate((Scope?)null, (outer, next) => new Scope(next.Name, next.Extent.Hull, outer));
}
