using System.Globalization;
using System.Text;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Decides whether a sum can be left as it is, and not be written out, without telling equal states apart.
/// <para>
/// Take <c>P(n) = sum d: 0..99 . a(d + n)</c>. Written out, P(1) and P(2) have different summands, just as their texts
/// have different constants. So comparing the texts is as good as comparing the summands, and the sum is
/// <em>rigid</em>.
/// </para>
/// <para>
/// Now take <c>Q(n) = sum d: 0..99 . (d &lt; n) -> a</c>. Q(100) and Q(200) are written out to the same term, and so
/// are one state, though their texts differ. That sum is not rigid.
/// </para>
/// </summary>
internal sealed class RigidSums
{
    // A filter that lets so many of the sampled values through does not leave a sum that one would write by hand.
    private const int Samples = 64;
    private const int FewestSurvivors = 16;

    private readonly int _slot;

    private RigidSums(int slot) => _slot = slot;

    public static bool IsRigid(Term sum)
    {
        var rules = new RigidSums(sum.Symbol);
        var body = sum.Body;
        while (body.Kind == TermKind.Sum && !body.Data.Any(rules.HasName))
            body = body.Body;

        var conjuncts = new List<Expr>();
        for (; body.Kind == TermKind.Guard; body = body.Body)
            conjuncts.AddRange(body.Data[0].Conjuncts);

        var byKind = conjuncts.ToLookup(rules.IsFilter);
        return !sum.Extent.IsOpen
            && byKind[false].All(rules.IsRigidCondition)
            && body.Descendants().All(rules.IsRigidPart)
            && !Unprefixed(body).Any(term => term.Kind == TermKind.Call)
            && MostlyHold(sum, [.. byKind[true]]);
    }

    /// <summary>
    /// Equal for two sums whose texts differ only in what does not depend on their own names or on variables.
    /// </summary>
    public static string ShapeOf(Term sum)
    {
        var shape = new StringBuilder();
        void AddExpr(Expr e)
        {
            if (!e.ReadsGlobals && !e.Mentions(slot => slot >= sum.Symbol))
            {
                shape.Append("? ");
                return;
            }

            var number = e.Op == Op.Local || e.IsBinder ? e.Slot - sum.Symbol : e.Value;
            shape.Append(CultureInfo.InvariantCulture, $"{e.Op} {number} {e.Operands.Length} ");
            Array.ForEach(e.Operands, AddExpr);
        }

        foreach (var term in sum.Descendants())
        {
            WorkBudget.Check();
            var symbol = term.IsBinder ? term.Symbol - sum.Symbol : term.Symbol;
            var range = term.Kind == TermKind.Sum ? term.Extent.Hull.ToString() : "";
            shape.Append(CultureInfo.InvariantCulture, $"{term.Kind} {symbol} {term.Parts.Length} {range} ");
            Array.ForEach(term.Data, AddExpr);
        }

        return shape.ToString();
    }

    /// <summary>Two sums can have a summand in common only if they have one of these in common.</summary>
    public static IEnumerable<string> FirstSteps(Term sum) =>
        from prefix in Unprefixed(sum)
        where prefix.IsPrefix
        let next = prefix.Body
        select $"{prefix.Kind} {prefix.Symbol} {(next.Kind == TermKind.Call ? next.Symbol : null)}";

    private static HashSet<Term> Unprefixed(Term term) =>
        Digraph.Reachable([term], part => part.IsPrefix ? [] : part.Parts);

    private static bool MostlyHold(Term sum, List<Expr> filters)
    {
        if (filters.Count == 0)
            return true;

        var domain = sum.Extent.Hull;
        var substitution = new Substitution();
        bool Survives(int sample)
        {
            substitution[sum.Symbol] = domain.ValueAt((long)(domain.Size * (ulong)sample / Samples));
            return filters.TrueForAll(filter => substitution.Apply(filter).IsTrue);
        }

        return domain.IsNumbered && Enumerable.Range(0, Samples).Count(Survives) >= FewestSurvivors;
    }

    private bool HasName(Expr e) => e.Mentions(slot => slot == _slot);

    private bool HasOtherNames(Expr e) => e.Mentions(slot => slot != _slot);

    /// <summary>Whether it becomes a constant that depends on the sum's name.</summary>
    private bool Varies(Expr e) => !e.ReadsGlobals && HasName(e);

    private bool IsFilter(Expr conjunct) => Varies(conjunct) && !HasOtherNames(conjunct);

    private bool IsRigidPart(Term term) =>
        term.Kind switch
        {
            TermKind.Guard or TermKind.If or TermKind.Assert or TermKind.Let => IsRigidCondition(term.Data[0]),
            TermKind.Pick or TermKind.For when term.Extent.Source is { } source => source.Operands.All(IsRigidValue),
            TermKind.Sum or TermKind.Par or TermKind.For => !term.Data.Any(HasName),
            _ => term.Data.All(IsRigidValue),
        };

    // A constant in its place would decide what is kept.
    private bool IsRigidCondition(Expr e) => !Varies(e) && IsRigidValue(e);

    private bool IsRigidValue(Expr e)
    {
        if (!HasName(e))
            return true;
        if (Varies(e))
            return ShowsOtherNames(e);

        return e.Op switch
        {
            Op.If => IsRigidCondition(e.Operands[0]) && e.Operands.All(IsRigidValue),
            _ when e.Op == Op.Element || e.Operator.Role == Role.Strict => e.Operands.All(IsRigidValue),
            _ => e.Operands.All(IsRigidCondition),
        };
    }

    // Whether its values, over all those of the sum's name, determine its parts that do not use that name.
    private bool ShowsOtherNames(Expr e)
    {
        if (!HasName(e) || !HasOtherNames(e))
            return true;

        return e.Operator.Inversion switch
        {
            Inversion.Always => e.Operands.All(ShowsOtherNames),
            Inversion.GivenTheOther => e.Operands.All(operand => !HasName(operand) || !HasOtherNames(operand)),
            Inversion.Never => false,
        };
    }
}
