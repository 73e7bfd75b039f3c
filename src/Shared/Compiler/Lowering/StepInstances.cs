using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Splits a step whose target holds values that it has read or chosen into one step for each of those values.
/// </summary>
internal static class StepInstances
{
    private const int MostInstances = 4096;

    /// <summary>Each with a ground target in normal form.</summary>
    /// <exception cref="TooManyCasesException">There are too many.</exception>
    public static IEnumerable<(Step Step, Term Target)> Of(Step step, Term target, StepBuilder steps)
    {
        var parts = target.Descendants().SelectMany(term => term.Data).SelectMany(e => e.Descendants()).ToList();
        Expr[] names = [.. parts.Where(e => e.Op == Op.Chosen).Distinct()];
        var domains = Array.ConvertAll(names, name => name.Domain);
        if (Tuples.Count(domains) > MostInstances)
            throw new TooManyCasesException(names[0].At);

        // Values that fail one of these never come to the target.
        var tests = Array.FindAll(step.KnownConditions, test =>
            test.Descendants().All(e => e.Op != Op.Chosen || names.Contains(e))
        );
        var derived = parts.FindAll(e => e.IsUnknown);
        for (var rank = 0UL; rank < Tuples.Count(domains); rank++)
        {
            var values = Tuples.ValuesAt(domains, rank);
            var given = Evaluation.Constants with { Unknowns = name => values[Array.IndexOf(names, name)] };
            if (tests.Any(test => given.TryOf(test) == 0) || derived.Exists(e => given.TryOf(e) is null))
                continue;

            var guard = names.Zip(values, Is).Aggregate(step.Guard, Folding.And);
            yield return (step with { Guard = guard }, Ground(target, given, steps));
        }
    }

    private static Expr Is(Expr name, Datum value) =>
        new(Op.Equal, Sort.Bool, 0, [name, Expr.Constant(name.Sort, value)], name.At);

    private static Term Ground(Term target, Evaluation given, StepBuilder steps)
    {
        try
        {
            return steps.Normalise(new Substitution { Unknowns = given.Unknowns }.Apply(target));
        }
        catch (ModelException)
        {
            // No state may ever have these values, so it is not for the compiler to report.
            throw new TooManyCasesException(target.At);
        }
    }
}
