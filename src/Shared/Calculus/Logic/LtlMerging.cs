using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

/// <summary>
/// Makes one <c>ltl</c> of several that must all hold. Each has its own copy of the graph, so
/// <c>forall i . ltl(always f(i))</c> would cost as many as there are values, and <c>ltl(forall i . ...)</c> costs one.
/// </summary>
internal static class LtlMerging
{
    public static Formula Merged(Formula f) =>
        f switch
        {
            Formula.Not not => not with { Operand = Merged(not.Operand) },
            Formula.Quantified quantified => Merged(quantified, Merged(quantified.Body)),
            Formula.Junction junction => Merged(junction, Array.ConvertAll(junction.Operands, Merged)),
            _ => f,
        };

    private static Formula Merged(Formula.Quantified f, Formula body)
    {
        Formula unmerged = f with { Body = body };
        if (f.Connective != Connective.And || body is not Formula.Ltl ltl)
            return unmerged;

        return new Formula.Ltl(f with { Body = ltl.Body }, f.At);
    }

    // A condition on the initial state is one on the first point of each path.
    private static Formula Merged(Formula.Junction f, Formula[] operands)
    {
        Formula unmerged = f with { Operands = operands };
        var ltls = operands.Count(operand => operand is Formula.Ltl);
        var isOnePathEnough = f.Connective == Connective.And ? ltls > 0 : ltls == 1;
        if (!isOnePathEnough || !operands.All(operand => operand is Formula.Ltl or Formula.Check))
            return unmerged;

        Formula[] bodies = [.. operands.Select(operand => operand is Formula.Ltl ltl ? ltl.Body : operand)];
        return new Formula.Ltl(f with { Operands = bodies }, f.At);
    }
}
