using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Which sums stay in a ground term. The tests have all or none stay, and compare.</summary>
internal enum SumPolicy
{
    KeepLarge,
    KeepAll,
    WriteAllOut,
}

/// <summary>
/// Turns the sums that would be costly to write out into <see cref="TermKind.Pick"/>s, which stay as they are.
/// <para>
/// States are equal if their terms are equal once written out, so a sum may stay only if that tells no states apart:
/// it must be <see cref="RigidSums">rigid</see>, and no sum of another shape may give the same summands. The exception
/// is a sum that could not be written out within the limit. That one always stays, and is compared as it stands.
/// </para>
/// </summary>
internal sealed class LargeSums(SumPolicy policy)
{
    private const int FewestValues = 16;
    private const int FewestNodes = 2_000;

    private readonly Dictionary<Term, Cost> _costs = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<Term> _harmless = new(ReferenceEqualityComparer.Instance);

    /// <summary>Finds the sums that can stay without harm, in all the terms of a model.</summary>
    public void Survey(IEnumerable<Term> terms)
    {
        var sums = terms.SelectMany(OutermostSums).ToList();
        if (!sums.Exists(IsWorthKeeping))
            return;

        var shapes = sums.Select(sum => (Sum: sum, Shape: RigidSums.ShapeOf(sum))).ToList();
        var rivals = shapes
            .SelectMany(each => RigidSums.FirstSteps(each.Sum), (each, step) => (step, each))
            .ToLookup(pair => pair.step, pair => pair.each);
        foreach (var group in shapes.GroupBy(each => each.Shape, each => each.Sum))
        {
            var steps = group.SelectMany(RigidSums.FirstSteps).Distinct();
            var isAlone = steps.All(step => rivals[step].All(rival => rival.Shape == group.Key));
            if (isAlone && group.Any(IsWorthKeeping) && group.All(sum => Nest(sum).All(RigidSums.IsRigid)))
                _harmless.UnionWith(group.SelectMany(Nest));
        }
    }

    public Term Keep(Term term) => policy == SumPolicy.WriteAllOut ? term : Keep(term, isInEndless: false);

    private static Domain? DomainOf(Term sum)
    {
        if (sum.Kind != TermKind.Sum || sum.Extent.IsOpen)
            return null;

        var extent = new Substitution().Apply(sum.Extent);
        return extent.IsFixed ? extent.Hull : null;
    }

    private static bool HasManyValues(Term sum) => sum.Kind == TermKind.Sum && sum.Extent.Hull.Size >= FewestValues;

    // A sum, and those right below it that have many values too.
    private static IEnumerable<Term> Nest(Term sum)
    {
        for (; sum.Kind == TermKind.Sum; sum = sum.Body)
        {
            if (HasManyValues(sum))
                yield return sum;
        }
    }

    // The first of each nest. The other sums of a nest are part of its shape.
    private static IEnumerable<Term> OutermostSums(Term term)
    {
        var nested = new HashSet<Term>(ReferenceEqualityComparer.Instance);
        foreach (var sum in term.Descendants().Where(HasManyValues))
        {
            if (nested.Contains(sum))
                continue;

            nested.UnionWith(Nest(sum));
            yield return sum;
        }
    }

    // What is visited of an expression, whatever its constants are.
    private static double FewestNodesOf(Expr e) =>
        e.Op switch
        {
            Op.And or Op.Or => 1
                + e.Operands.Take(1 + e.Operands.TakeWhile(IsNeverConstant).Count()).Sum(FewestNodesOf),
            Op.If or Op.Forall or Op.Exists => 1 + FewestNodesOf(e.Operands[0]),
            _ => 1 + e.Operands.Sum(FewestNodesOf),
        };

    private static bool IsNeverConstant(Expr e) =>
        e.Op switch
        {
            Op.Element => true,
            Op.And or Op.Or => e.Operands.All(IsNeverConstant),
            Op.If or Op.Forall or Op.Exists or Op.Call => false,
            _ => e.Operands.Any(IsNeverConstant),
        };

    private bool IsWorthKeeping(Term sum) => CostOf(sum).Most >= FewestNodes;

    /// <param name="isInEndless">
    /// Whether a sum around it is beyond the limit, so that nothing is left to preserve.
    /// </param>
    private Term Keep(Term term, bool isInEndless)
    {
        WorkBudget.Check();
        var domain = policy == SumPolicy.KeepAll || HasManyValues(term) ? DomainOf(term) : null;
        isInEndless |= domain is not null && CostOf(term).Fewest > Limits.Expansion;

        var parts = Array.ConvertAll(term.Parts, part => Keep(part, isInEndless));
        if (domain is { IsEmpty: false } && (isInEndless || _harmless.Contains(term) || policy == SumPolicy.KeepAll))
        {
            var (low, high) = Extent.Opaque(domain);
            return new Term(TermKind.Pick, term.Symbol, [low, high], parts, term.At) { Name = term.Name };
        }

        var isUnchanged = parts.AsSpan().SequenceEqual(term.Parts, ReferenceEqualityComparer.Instance);
        return isUnchanged ? term : new Term(term.Kind, term.Symbol, term.Data, parts, term.At) { Name = term.Name };
    }

    private Cost CostOf(Term term)
    {
        if (_costs.TryGetValue(term, out var known))
            return known;

        var parts = Array.ConvertAll(term.Parts, CostOf);
        var below = new Cost(parts.Sum(part => part.Fewest), parts.Sum(part => part.Most));
        if (term.Kind is TermKind.Sum or TermKind.Par or TermKind.For && term.Extent.Source is null)
        {
            var certain = (double)(DomainOf(term)?.Size ?? 0);
            below = new Cost(certain * (1 + below.Fewest), (double)term.Extent.Hull.Size * (1 + below.Most));
        }
        else if (term.Kind is TermKind.Guard or TermKind.If && !IsNeverConstant(term.Data[0]))
        {
            below = below with { Fewest = 0 };
        }

        return _costs[term] = new Cost(
            1 + term.Data.Sum(FewestNodesOf) + below.Fewest,
            1 + term.Data.Sum(e => e.Size) + below.Most
        );
    }

    /// <summary>Bounds on the nodes that it takes to write a term out.</summary>
    private readonly record struct Cost(double Fewest, double Most);
}
