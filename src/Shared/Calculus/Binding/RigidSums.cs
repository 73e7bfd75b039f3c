using System.Globalization;
using System.Text;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// A sum is <em>rigid</em> if writing it out loses nothing: two instances of its text give the same summands only if
/// they have the same constants. <c>sum d: D . a(d + n)</c> is rigid, and <c>sum d: D . (d &lt; n) -> a</c> is not.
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
            var symbol = term.Name is null ? term.Symbol : term.Symbol - sum.Symbol;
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
            Op.And or Op.Or or Op.Call or Op.Forall or Op.Exists or Op.Filter => e.Operands.All(IsRigidCondition),
            Op.If => IsRigidCondition(e.Operands[0]) && e.Operands.All(IsRigidValue),
            _ => e.Operands.All(IsRigidValue),
        };
    }

    // Whether its values, over all those of the sum's name, determine its parts that do not use that name.
    private bool ShowsOtherNames(Expr e)
    {
        if (!HasName(e) || !HasOtherNames(e))
            return true;

        return e.Op switch
        {
            Op.Record or Op.List or Op.Fit or Op.Convert => e.Operands.All(ShowsOtherNames),
            Op.Add or Op.Subtract or Op.Concat => e.Operands.All(operand =>
                !HasName(operand) || !HasOtherNames(operand)
            ),
            _ => false,
        };
    }
}
