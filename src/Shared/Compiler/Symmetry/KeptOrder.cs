using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// A permutation renames the values that a component keeps, and leaves each in its place. That is wrong where the
/// places belong to the instances of a binder: <c>sum j: Id . a(if(b, i, j))</c> keeps one value for each summand, and
/// those must be reordered too. Such a component has its local states listed instead.
/// </summary>
internal sealed class KeptOrder(SymmetricValues values)
{
    private readonly TermKeys _shapes = new(Reordering.Any);

    /// <summary>
    /// Whether two states of a component's control locations might differ just in the order of parts.
    /// </summary>
    public bool MayMatter(Term[] locations) =>
        locations.Any(location => location.HasUnknowns)
        && (locations.DistinctBy(ShapeOf).Count() < locations.Length || SiblingsIn(locations).Any(KeepApart));

    /// <summary>
    /// As <see cref="MayMatter"/>, but only for parts that come from one place in the text, as a binder's instances do.
    /// Parts that were written one by one keep their order under a permutation.
    /// </summary>
    public bool MattersToInstances(Term[] locations) =>
        SiblingsIn([.. locations.Where(location => location.HasUnknowns)])
            .SelectMany(parts => parts.GroupBy(part => part.At))
            .Any(instances => KeepApart([.. instances]));

    private static IEnumerable<Term[]> SiblingsIn(Term[] locations) =>
        locations.SelectMany(location => location.Descendants()).SelectMany(Siblings);

    // The lists of parts that may be the instances of a binder. A condition stands as an assertion of itself.
    private static IEnumerable<Term[]> Siblings(Term term)
    {
        static Term Asserting(Expr e) => new(TermKind.Assert, 0, [e], [], e.At);

        var junctions = term.Data.SelectMany(e => e.Descendants()).Where(e => e.Op is Op.And or Op.Or);
        var operands = junctions.Where(e => e.HasUnknowns).Select(e => Array.ConvertAll(e.Operands, Asserting));
        return term is { Kind: TermKind.Choice or TermKind.Block, HasUnknowns: true }
            ? operands.Append(term.Parts)
            : operands;
    }

    private static bool KeepAlike(Term a, Term b)
    {
        static IEnumerable<Expr> KeptIn(Expr hole) => Unknowns.In(Unknowns.Spelled(hole));

        var (first, second) = (Template.Split(a), Template.Split(b));
        return first.Shape.Equals(second.Shape)
            && first.Holes.Zip(second.Holes).All(holes => KeptIn(holes.First).SequenceEqual(KeptIn(holes.Second)));
    }

    // Whether two parts of one shape have different kept values in their holes.
    private bool KeepApart(Term[] parts) =>
        parts
            .GroupBy(ShapeOf)
            .Any(alike => alike.Any(part => part.HasUnknowns) && !alike.All(part => KeepAlike(part, alike.First())));

    private int ShapeOf(Term term) => _shapes.Of(Template.Split(term).Shape, values.Identity);
}
