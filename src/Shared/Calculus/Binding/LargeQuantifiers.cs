using System.Collections.Immutable;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Lets <c>exists m: T . m in s &amp;&amp; e</c> and <c>forall m: T . m in s => e</c> range over s, where writing them
/// out over T would be dear. That changes no value and no error, since a set's members come in the order of their type.
/// <para>
/// It could tell states apart, though. Written out, <c>exists m: T . m in s &amp;&amp; m.key &lt; n</c> is one
/// condition for all large n. So in a process, a quantifier is changed only if it uses no value that the state holds.
/// </para>
/// </summary>
internal static class LargeQuantifiers
{
    private const int FewestValuesInFormulas = 256;
    private const int FewestInstancesInProcesses = 100_000;

    public static Expr InFormula(Expr quantifier) =>
        quantifier.Extent.Hull.Size >= FewestValuesInFormulas ? OverMembers(quantifier) ?? quantifier : quantifier;

    public static Term InProcess(Term term) => In(term, sumNames: []);

    /// <param name="sumNames">The slots of the sums since the last step, which no state holds a value of.</param>
    private static Term In(Term term, ImmutableHashSet<int> sumNames)
    {
        WorkBudget.Check();

        // Its place has no say in how large it is, so that two copies of one text stay equal.
        Expr? Changed(Expr e)
        {
            if (!e.IsBinder)
                return null;

            var usesState = e.Mentions(slot => slot < e.Slot && !sumNames.Contains(slot));
            return !usesState && InstancesOf(e) >= FewestInstancesInProcesses ? AllOverMembers(e) : e;
        }

        var isSum = term.Kind is TermKind.Sum or TermKind.Pick && term.Extent is { Source: null, IsOpen: false };
        Term Part(Term part) =>
            isSum ? In(part, sumNames.Add(term.Symbol))
            : term.IsPrefix && !ReferenceEquals(part, term.Statements) ? In(part, sumNames: [])
            : In(part, sumNames);

        var data = Array.ConvertAll(term.Data, e => e.IsPlain ? e : e.Replace(Changed));
        var parts = Array.ConvertAll(term.Parts, Part);
        var isUnchanged =
            data.SequenceEqual(term.Data)
            && parts.AsSpan().SequenceEqual(term.Parts, ReferenceEqualityComparer.Instance);
        return isUnchanged ? term : new Term(term.Kind, term.Symbol, data, parts, term.At) { Name = term.Name };
    }

    // The most copies that writing it out makes of one of its parts.
    private static double InstancesOf(Expr e)
    {
        var isWrittenOut = e.Op is Op.Forall or Op.Exists && e.Extent.Source is null;
        return (isWrittenOut ? (double)e.Extent.Hull.Size : 1) * e.Operands.Select(InstancesOf).DefaultIfEmpty(1).Max();
    }

    private static Expr AllOverMembers(Expr e)
    {
        var inside = e.Operands.Length == 0 ? e : e.With(Array.ConvertAll(e.Operands, AllOverMembers));
        return inside.Op is Op.Forall or Op.Exists ? OverMembers(inside) ?? inside : inside;
    }

    // Null unless its body begins by asking whether its name is in a set or a bag.
    private static Expr? OverMembers(Expr quantifier)
    {
        var (extent, body) = (quantifier.Extent, quantifier.Operands[2]);
        var asked = quantifier.Op == Op.Exists ? body : Premise(body);
        while (asked?.Op == Op.And)
            asked = asked.Operands[0];

        if (
            asked?.Op != Op.Member
            || extent is not { Source: null, IsOpen: false }
            || Extent.Implied(asked) is not var (name, source)
        )
            return null;

        var (type, set) = (new Substitution().Apply(extent), source.Operands[0]);
        var hasJustItsValues = type.IsFixed && !type.Hull.IsEmpty && type.Hull.Encloses(source.Domain);
        var isOwnTest =
            name.Op == Op.Local && name.Slot == quantifier.Slot && !set.Mentions(slot => slot == quantifier.Slot);
        if (!isOwnTest || !hasJustItsValues || set.Sort.Kind == SortKind.List || set.Domain.Bits > Limits.ValueBits)
            return null;

        var members = Extent.Over(source);
        return quantifier.With([members.Low, members.High, body]);
    }

    // 'a => b' is bound as '!a || b'.
    private static Expr? Premise(Expr implication) =>
        implication is { Op: Op.Or, Operands: [{ Op: Op.Not, Operands: [var premise] }, ..] } ? premise : null;
}
