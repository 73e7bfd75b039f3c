using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>What the slots of an expression stand for, and all the names that are bound where it is written.</summary>
internal sealed record Locals(ImmutableDictionary<int, string> Slots, ImmutableList<(string Name, Sort Sort)> Bound)
{
    public static readonly Locals None = new(ImmutableDictionary<int, string>.Empty, []);

    /// <summary>The valuation that reads go to, where that is not the one before the step.</summary>
    public string? Valuation { get; init; }

    public IEnumerable<string> Names => Bound.Select(b => b.Name);

    /// <summary>One use of each local that the term does not bind itself, outermost first.</summary>
    public static List<Expr> FreeIn(Term term) =>
        FreeIn(
            term.Descendants().SelectMany(part => part.Data),
            binders: term.Descendants().Where(part => part.IsBinder).Select(part => part.Symbol)
        );

    public static List<Expr> FreeIn(Expr e) => FreeIn([e], binders: []);

    private static List<Expr> FreeIn(IEnumerable<Expr> expressions, IEnumerable<int> binders)
    {
        var parts = expressions.SelectMany(e => e.Descendants()).ToList();
        var bound = parts.Where(e => e.IsBinder).Select(e => e.Slot).Concat(binders).ToHashSet();
        var free = parts.Where(e => e.Op == Op.Local && !bound.Contains(e.Slot));
        return [.. free.DistinctBy(e => e.Slot).OrderBy(e => e.Slot)];
    }

    public Locals Bind(int slot, string name, Sort sort) => Alias(slot, name) with { Bound = Bound.Add((name, sort)) };

    /// <summary>Lets a slot stand for a text, which must need no parentheses.</summary>
    public Locals Alias(int slot, string text) => this with { Slots = Slots.SetItem(slot, text) };
}
