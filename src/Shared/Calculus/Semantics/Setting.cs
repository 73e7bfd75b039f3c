using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// Where a term stands in a derivation: the valuation V, the values of its locals, and what is around it.
/// </summary>
/// <param name="Scopes">The <c>encap</c>s and <c>hide</c>s around it, innermost first.</param>
/// <param name="Calls">The calls around it that had to wait for a local's value.</param>
internal sealed record Setting(
    Evaluation Values,
    ImmutableStack<Term> Scopes,
    ImmutableHashSet<Term> Calls,
    Narrowing Sums
)
{
    /// <summary>What the guards and lets around it have evaluated.</summary>
    public ImmutableStack<(Expr Expression, Evaluation Values)> Evaluated { get; private init; } = [];

    public Datum[] Valuation => Values.Valuation;

    public bool HasLocals => Values.Locals is not null;

    public Setting With(int slot, Datum value) => this with { Values = Values.With(slot, value) };

    public Setting After(Expr evaluated) => this with { Evaluated = Evaluated.Push((evaluated, Values)) };

    public Setting Under(Term scope) => this with { Scopes = Scopes.Push(scope) };

    /// <summary>The term with the values of its locals filled in.</summary>
    public Term Close(Term term) => HasLocals ? Substitution.Of(Values.Locals).Apply(term) : term;
}
