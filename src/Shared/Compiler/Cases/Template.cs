using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Cases;

/// <summary>
/// A control location: all the local states that differ only in their constants.
/// <para>
/// Take <c>P(n) = a(n + 1).b(n mod 2).Q</c>. P(4) is the term <c>a(5).b(0).Q</c>. Its <em>shape</em> is
/// <c>a(□).b(□).Q</c>, and 5 and 0 are in its <em>holes</em>. Every P(n) has that shape, so one template stands for
/// them all, and a state <em>keeps</em> just n, from which the holes follow.
/// </para>
/// <para>
/// Two states must be equal exactly if their terms are, so what is kept must also follow from the holes. n does here,
/// since <c>n + 1</c> gives it away. After the a, only <c>b(n mod 2).Q</c> is left, which is one term for P(4) and
/// P(6). So that template keeps the value of the hole, and not n.
/// </para>
/// </summary>
internal sealed class Template
{
    private readonly int _component;

    // Constants, and expressions over the kept values.
    private readonly Expr[] _holes;

    private Template(int component, Term shape, Expr[] holes, Domain[] kept)
    {
        _component = component;
        _holes = holes;
        Shape = shape;
        Kept = kept;
    }

    public Term Shape { get; }

    public Domain[] Kept { get; }

    /// <summary>The local state, with the kept values as unknowns.</summary>
    public Term Term => field ??= Fill();

    /// <summary>A term's shape, and what stands in its holes from left to right.</summary>
    public static (Term Shape, List<Expr> Holes) Split(Term term)
    {
        var holes = new List<Expr>();
        Expr? Punch(Expr e)
        {
            if (e is { Op: Op.Cell, Variable: { Axes.Length: > 0 } array })
            {
                Expr[] indices =
                [
                    .. array.Axes.Zip(array.IndicesOf(e.Cell), (axis, index) => Expr.Constant(axis.Sort, index)),
                ];
                return new Expr(Op.Element, e.Sort, array.FirstCell, indices, e.At, array).Replace(Punch);
            }

            if (!e.IsValue)
                return null;

            holes.Add(e);
            return Unknowns.Kept(component: 0, place: 0, e.Sort.Least);
        }

        return (term.Replace(Punch), holes);
    }

    /// <summary>The template that has just this term as its instances.</summary>
    public static Template Of(int component, Term shape, List<Expr> holes)
    {
        var revealed = Revealed(holes);
        var kept = new KeptValues<Expr>(component);
        Expr Keep(Expr unknown) => kept.For(unknown, unknown.Domain);
        Expr Abstract(Expr hole)
        {
            var spelled = Unknowns.Spelled(hole);
            return Unknowns.In(spelled).All(revealed.Contains)
                ? Unknowns.Derive(spelled.Replace(e => e.IsUnknown ? Keep(e) : null))
                : Keep(hole);
        }

        return new Template(component, shape, [.. holes.Select(Abstract)], kept.Domains);
    }

    /// <summary>Whether some name in it is bound to values that its type does not have.</summary>
    public static bool HasNarrowName(Expr e) => e.Descendants().Any(part => part.IsBinder && BindsNarrowName(part));

    /// <summary>The values to keep for a term of this shape. Null if it is not of this form.</summary>
    public Expr[]? Match(List<Expr> holes)
    {
        var values = new Expr?[Kept.Length];
        bool Fits(Expr pattern, Expr given)
        {
            if (pattern.Op == Op.Kept)
                return Unknowns
                    .Spelled(values[Unknowns.PlaceOf(pattern).Place] ??= given)
                    .Equals(Unknowns.Spelled(given));

            return pattern.HasSameOperator(given)
                && pattern.Operands.Length == given.Operands.Length
                && pattern.Operands.Zip(given.Operands).All(pair => Fits(pair.First, pair.Second));
        }

        return _holes.Zip(holes).All(pair => Fits(pair.First, pair.Second))
            ? Array.ConvertAll(values, value => value!)
            : null;
    }

    /// <summary>
    /// This template, with room for the values of a term if it lacks that. Null if the term does not match, or if a name
    /// that is bound within a hole has too narrow a type for them.
    /// </summary>
    public Template? WithRoomFor(List<Expr> holes)
    {
        if (Match(holes) is not { } values)
            return null;
        if (Kept.Zip(values).All(pair => pair.First.Encloses(pair.Second)))
            return this;

        Domain[] wider = [.. Kept.Zip(values, (domain, value) => Domain.Hull(domain, value.Domain))];
        Expr? Widen(Expr e)
        {
            if (e.Op != Op.Kept)
                return null;

            var place = Unknowns.PlaceOf(e).Place;
            return Unknowns.Kept(_component, place, wider[place]);
        }

        var widened = Array.ConvertAll(_holes, hole => Unknowns.Derive(Unknowns.Spelled(hole).Replace(Widen)));
        return Array.Exists(widened, HasNarrowName) ? null : new Template(_component, Shape, widened, wider);
    }

    /// <summary>
    /// A template for the instances of this one and a term that it cannot take in: it keeps the holes themselves.
    /// </summary>
    public Template Including(List<Expr> holes)
    {
        var kept = new KeptValues<(Expr, Expr)>(_component);
        Expr Generalise(Expr ours, Expr theirs) =>
            ours.IsConstant && ours.Equals(theirs)
                ? ours
                : kept.For((ours, theirs), Domain.Hull(ours.Domain, theirs.Domain));

        return new Template(_component, Shape, [.. _holes.Zip(holes, Generalise)], kept.Domains);
    }

    // The unknowns whose values can be worked out from those of the holes.
    private static HashSet<Expr> Revealed(List<Expr> holes)
    {
        var revealed = new HashSet<Expr>();
        bool IsKnown(Expr e) => Unknowns.In(e).All(revealed.Contains);
        void Invert(Expr e)
        {
            if (e.IsUnknown)
                revealed.Add(e);
            else if (IsInvertible(e))
                Array.ForEach(e.Operands, Invert);
        }

        bool IsInvertible(Expr e) =>
            e.Operator.Inversion switch
            {
                Inversion.Always => true,
                Inversion.GivenTheOther => e.Operands.Any(IsKnown),
                Inversion.Never => e.Op == Op.Multiply && e.Operands.Any(IsFactor),
            };

        var spelled = holes.Where(hole => hole.IsUnknown).Distinct().Select(Unknowns.Spelled).ToList();
        for (var before = -1; before != revealed.Count; )
        {
            before = revealed.Count;
            spelled.ForEach(Invert);
        }

        return revealed;
    }

    private static bool BindsNarrowName(Expr binder)
    {
        var bound = binder.Op == Op.Let ? binder.Operands[0].Domain : binder.Extent.Hull;
        var pending = new Stack<Expr>([binder.Operands[^1]]);
        while (pending.TryPop(out var e))
        {
            if (e.Op == Op.Local && e.Slot == binder.Slot && !e.Domain.Encloses(bound))
                return true;

            // What is closed may use the same slot for a name of its own.
            if (e.IsOpen)
                Array.ForEach(e.Operands, pending.Push);
        }

        return false;
    }

    private static bool IsFactor(Expr e) => e.IsConstant && e.Value != 0;

    // Substituting again works out the types of the locals from what the holes can be now.
    private Term Fill()
    {
        var next = 0;
        return new Substitution().Apply(Shape.Replace(e => e.IsUnknown ? _holes[next++] : null));
    }

    /// <summary>Numbers the values that a template keeps, in the order that they are asked for.</summary>
    private sealed class KeptValues<TKey>(int component)
        where TKey : notnull
    {
        private readonly OrderedDictionary<TKey, Expr> _unknowns = [];

        public Domain[] Domains => [.. _unknowns.Values.Select(unknown => unknown.Domain)];

        public Expr For(TKey key, Domain domain)
        {
            if (!_unknowns.TryGetValue(key, out var unknown))
                _unknowns[key] = unknown = Unknowns.Kept(component, _unknowns.Count, domain);

            return unknown;
        }
    }
}
