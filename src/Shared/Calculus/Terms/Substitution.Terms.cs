using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

// The part for processes and statements.
internal partial class Substitution
{
    public Term Apply(Term t)
    {
        Spend(1, t.At);
        var data = Apply(t.Data);
        return t.Kind switch
        {
            TermKind.Delta => Term.Delta,
            TermKind.Guard => Guard(t, Decided(data[0])),
            TermKind.Pick or TermKind.For when data[0].IsSource => Staying(t, data, data[0].Domain),
            TermKind.Sum or TermKind.Par or TermKind.For => Binder(t, new Extent(data[0], data[1])),
            TermKind.Pick => Pick(t),
            TermKind.Let => Let(t, data[0]),
            TermKind.If => If(t, Decided(data[0])),
            TermKind.Assert => Assert(t, Decided(data[0]), t.Name),
            TermKind.Choice or TermKind.Parallel or TermKind.Block => t.With(Array.ConvertAll(t.Parts, Apply)),
            TermKind.Call => new Term(t.Kind, t.Symbol, data, [], t.At),
            _ => new Term(t.Kind, t.Symbol, data, Array.ConvertAll(t.Parts, Apply), t.At),
        };
    }

    // A term without steps that still raises any error of the condition.
    private static Term OnlyEvaluates(Expr condition, Location at) =>
        new(TermKind.Guard, 0, [condition], [Term.Delta], at);

    private static Term Assert(Term t, Expr condition, string? message = null) =>
        condition.IsTrue ? Term.Block([]) : new Term(TermKind.Assert, 0, [condition], [], t.At) { Name = message };

    private Term Guard(Term t, Expr condition)
    {
        if (condition.IsConstant)
            return condition.IsTrue ? Apply(t.Body) : Term.Delta;

        return condition.IsNeverTrue
            ? OnlyEvaluates(condition, t.At)
            : new Term(TermKind.Guard, 0, [condition], [Apply(t.Body)], t.At);
    }

    private Term If(Term t, Expr condition) =>
        condition.IsConstant
            ? Apply(t.Parts[condition.IsTrue ? 0 : 1])
            : new Term(TermKind.If, 0, [condition], Array.ConvertAll(t.Parts, Apply), t.At);

    private Term Binder(Term t, Extent written)
    {
        if (Fixed(written) is not { } extent)
            return Staying(t, [written.Low, written.High], written.Hull);
        if (!extent.IsFixed)
            return t.Kind == TermKind.For ? Assert(t, FaultyBounds(extent)) : OnlyEvaluates(FaultyBounds(extent), t.At);

        var instances = Over(t.Symbol, extent, t.At, () => Apply(t.Body));
        return t.Kind switch
        {
            TermKind.Sum => Term.Choice(instances, t.At),
            TermKind.Par => Term.Parallel([.. instances], t.At),
            _ => Term.Block(instances),
        };
    }

    private Term Pick(Term t)
    {
        var pick = Staying(t, t.Data, t.Extent.Hull);
        return pick.Body.Kind == TermKind.Delta ? Term.Delta : pick;
    }

    private Term Let(Term t, Expr value)
    {
        if (!value.IsValue)
            return Staying(t, [value], value.Domain);

        Bind(t.Symbol, value);
        return Apply(t.Body);
    }

    private Term Staying(Term binder, Expr[] data, Domain domain)
    {
        var body = Under(binder.Symbol, domain, binder.At, binder.Name, () => Apply(binder.Body));
        return new Term(binder.Kind, _depth, data, [body], binder.At) { Name = binder.Name };
    }
}
