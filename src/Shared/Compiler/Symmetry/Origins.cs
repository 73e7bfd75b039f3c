using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// An <i>origin</i> of a local state is its term before the binders over symmetric types are written out. The state
/// <c>a(1) + a(0) + a(0)</c> does not show what a swap of two identities makes of it. Its origin
/// <c>sum j: Id . a(if(j = 0, 1, 0))</c> does, since there only constants change.
/// </summary>
internal sealed class Origins(Model model)
{
    // In nodes, for all components together.
    private const long MostWork = 4L * Limits.Expansion;

    private readonly Unfolder _unfolder = new(model);
    private long _work;

    /// <summary>Whether some binder over a symmetric type is written out in the terms that a start leads to.</summary>
    public static bool MayDiffer(Model model, Term start) =>
        BindersIn(model, start).Any() || QuantifiersIn(model, start).Any();

    /// <summary>Whether one of them uses a name from outside, so that its instances may keep values.</summary>
    public static bool MayKeepValues(Model model, Term start)
    {
        // A sum over several names is one binder, whose outermost part speaks for all.
        var binders = BindersIn(model, start).ToList();
        var inner = binders.Where(binder => binder is { Kind: TermKind.Sum, Body.Kind: TermKind.Sum });
        var outermost = binders.Except<Term>(inner.Select(binder => binder.Body), ReferenceEqualityComparer.Instance);
        bool UsesOuterName(Term binder) => Uses(binder, slot => slot < binder.Symbol);

        return outermost.Any(UsesOuterName) || QuantifiersIn(model, start).Any(quantifier => quantifier.IsOpen);
    }

    /// <summary>The origin of a part of the text.</summary>
    public static Term Of(Term text, Bindings? locals)
    {
        var substitution = new KeepingBinders();
        for (; locals is not null; locals = locals.Outer)
            substitution[locals.Slot] = locals.Value;

        return substitution.Apply(text);
    }

    /// <summary>
    /// Those that a component comes to under any valuation, each with its local state. Null if they are too many.
    /// </summary>
    public List<(Term Origin, Term State)>? TryList(Term start)
    {
        try
        {
            var places = Digraph.Reachable([new Place(start, IsState: true)], place => Below(place.Term));
            return [.. places.Where(place => place.IsState).Select(place => (place.Term, _unfolder.Start(place.Term)))];
        }
        catch (ModelException)
        {
            return null;
        }
    }

    private static IEnumerable<Term> BindersIn(Model model, Term start) =>
        model
            .TermsCalledFrom(start)
            .Where(term => term.Kind is TermKind.Sum or TermKind.For && IsSymmetricType(term.Extent));

    private static IEnumerable<Expr> QuantifiersIn(Model model, Term start) =>
        model
            .TermsCalledFrom(start)
            .SelectMany(term => term.Data)
            .Concat(model.Functions.Select(function => function.Body))
            .SelectMany(e => e.Descendants())
            .Where(e => e.Op is Op.Forall or Op.Exists && IsSymmetricType(e.Extent));

    // A binder over a source is never written out.
    private static bool IsSymmetricType(Extent extent) => extent is { Source: null, Sort.HasSymmetry: true };

    private static bool Uses(Term term, Predicate<int> isSlot) =>
        term.Descendants().SelectMany(part => part.Data).Any(e => e.Mentions(isSlot));

    // Whether the value of a local may go into the state after a step. If not, its values need no listing.
    private static bool Outlasts(int slot, Term term) =>
        term.IsPrefix ? Uses(term.Body, used => used == slot)
        : term.Kind == TermKind.Call ? Uses(term, used => used == slot)
        : term.Parts.Any(part => Outlasts(slot, part));

    private IEnumerable<Place> Below(Term term) =>
        term.Kind switch
        {
            _ when term.IsPrefix => [new Place(term.Body, IsState: true)],
            TermKind.Encap or TermKind.Hide => Below(term.Body)
                .Select(inner => inner with { Term = term.With(0, inner.Term) }),
            TermKind.Sum or TermKind.Pick or TermKind.Let when !Outlasts(term.Symbol, term.Body) =>
            [
                new Place(term.Body, IsState: false),
            ],
            TermKind.Sum or TermKind.Pick => Instances(term, term.Extent.Hull),
            TermKind.Let => Instances(term, term.Data[0].Domain),
            TermKind.Call => BodyOf(term),
            _ => term.Parts.Select(part => new Place(part, IsState: false)),
        };

    private IEnumerable<Place> Instances(Term binder, Domain domain) =>
        domain.Size <= Limits.Expansion
            ? domain.Values().Select(value => Filled(binder.Body, new Bindings(binder.Symbol, value, Outer: null)))
            : throw Substitution.TooLarge(binder.At);

    // A call with a faulty argument has no steps.
    private IEnumerable<Place> BodyOf(Term call)
    {
        if (_unfolder.Start(call).Kind == TermKind.Call)
            return [];

        Bindings? arguments = null;
        foreach (var (slot, argument) in call.Data.Index())
            arguments = new Bindings(slot, Evaluation.Constants.Of(argument), arguments);
        return [Filled(model.Processes[call.Symbol].Body, arguments)];
    }

    private Place Filled(Term text, Bindings? locals)
    {
        _work += text.Size;
        return _work <= MostWork ? new Place(Of(text, locals), IsState: false) : throw Substitution.TooLarge(text.At);
    }

    /// <param name="IsState">Whether a step leads here. Otherwise it lies on the way to a step.</param>
    private sealed record Place(Term Term, bool IsState);

    private sealed class KeepingBinders : Substitution
    {
        protected override Extent? Fixed(Extent extent) => extent.Sort.HasSymmetry ? null : base.Fixed(extent);
    }
}
