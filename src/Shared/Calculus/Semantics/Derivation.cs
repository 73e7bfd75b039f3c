using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>A derived step, and the one or two components that took it. The target is built only on demand.</summary>
internal sealed record Derivation(Label Label, Func<Term> Process, Datum[] Valuation, Mover[] Movers)
{
    public Configuration Target() => new(Process(), Valuation);
}

/// <summary>One component's part in a step.</summary>
/// <param name="Next">What follows the prefix, with its calls not unfolded yet.</param>
/// <param name="Path">The part of each static operator that the prefix lies in, outermost first.</param>
internal sealed record Mover(Term Prefix, Setting Setting, Func<Term> Next, ImmutableStack<int> Path)
{
    public Mover Within(int part) => this with { Path = Path.Push(part) };

    /// <summary>Its place among the components of the term that takes the step.</summary>
    public int PlaceIn(Term before)
    {
        var place = 0;
        var path = Path;
        for (var term = before; term.IsStatic; term = term.Parts[path.Peek()], path = path.Pop())
            place += term.Parts.Take(path.Peek()).Sum(part => part.IsStatic ? part.Components().Count : 1);

        return place;
    }
}
