using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>What the slots of an expression stand for, and all the names that are bound where it is written.</summary>
internal sealed record Locals(ImmutableDictionary<int, string> Slots, ImmutableList<(string Name, Sort Sort)> Bound)
{
    public static readonly Locals None = new(ImmutableDictionary<int, string>.Empty, []);

    /// <summary>For each slot, an expression whose interval holds all its values.</summary>
    public ImmutableDictionary<int, Expr> Ranges { get; init; } = ImmutableDictionary<int, Expr>.Empty;

    public IEnumerable<string> Names => Bound.Select(b => b.Name);

    public Locals Bind(int slot, string name, Sort sort) =>
        this with
        {
            Slots = Slots.SetItem(slot, name),
            Bound = Bound.Add((name, sort)),
        };

    /// <summary>An expression with the interval of this one, given those of its locals.</summary>
    public Expr Widen(Expr e) =>
        e.Op == Op.Local
            ? Ranges.GetValueOrDefault(e.Slot, e)
            : new Expr(e.Op, e.Sort, e.Value, Array.ConvertAll(e.Operands, Widen), e.At, e.Variable);
}
