using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Tests.Twins;

/// <summary>
/// Stateless bisimilarity from the paper's definition: a relation on terms, whose steps are matched under every
/// valuation.
/// </summary>
internal static class NaiveStateless
{
    /// <summary>Null if there are too many terms or valuations to try.</summary>
    public static bool? AreEquivalent(BoundModel bound, string left, string right)
    {
        var (model, sos, lts) = (bound.Model, new Sos(bound.Model), new Lts());
        Domain[] domains = [.. model.Cells.Select(v => v.Domain)];
        if (Tuples.Count(domains) > 100)
            return null;
        List<Term> terms =
        [
            .. new[] { left, right }.Select(text =>
                sos.Initial(bound.BindProcess(new SourceText("term", text))).Process
            ),
        ];
        int Number(Term term)
        {
            if (!terms.Contains(term))
                terms.Add(term);
            return terms.IndexOf(term);
        }

        for (var i = 0; i < terms.Count; i++)
        {
            if (terms.Count > 16)
                return null;
            var steps =
                from rank in Enumerable.Range(0, (int)Tuples.Count(domains))
                from step in sos.Steps(new Configuration(terms[i], Tuples.ValuesAt(domains, (ulong)rank)))
                select (
                    $"{rank} {step.Label.Spell(model)} " + $"{Tuples.Rank(domains, step.Valuation)}",
                    Number(step.Process())
                );
            lts.Steps.Add([.. steps]);
        }
        return NaiveBisimulation.Rounds(lts)[0, 1] < 0;
    }
}
