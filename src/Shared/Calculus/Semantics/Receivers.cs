using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// Tells the side of a handshake that takes its values from the other. That is the one whose arguments come from the
/// larger sum, so two sides never wait for each other.
/// </summary>
internal sealed class Receivers(Model model)
{
    // By action: the most instances of the large sums above one of its prefixes.
    private double[]? _breadths;

    private (int Partner, int Result)[][] Partners => field ??= model.Partners();

    public IEnumerable<int> PartnersOf(int action) => Partners[action].Select(pair => pair.Partner);

    /// <summary>Takes in a term that is no process's body.</summary>
    public void Learn(Term start) => Measure(start, breadth: 1, Breadths());

    public bool Receives(int action)
    {
        var breadths = Breadths();
        return PartnersOf(action)
            .All(partner => (breadths[action], action).CompareTo((breadths[partner], partner)) > 0);
    }

    private static void Measure(Term term, double breadth, double[] breadths)
    {
        if (term is { Kind: TermKind.Pick, Extent.Source: null })
            breadth *= (double)term.Extent.Hull.Size;
        if (term.Kind == TermKind.Action)
            breadths[term.Symbol] = Math.Max(breadths[term.Symbol], breadth);

        foreach (var part in term.Parts)
            Measure(part, term.IsPrefix || IsFixing(term) ? 1 : breadth, breadths);
    }

    // A guard such as 'x = d' most likely leaves one instance. Being wrong here costs only time.
    private static bool IsFixing(Term term) =>
        term.Kind == TermKind.Guard
        && term.Data[0]
            .Conjuncts.Any(e =>
                e.Op == Op.Equal && e.Operands.Any(side => side.Unwidened.Op == Op.Local) && e.ReadsGlobals
            );

    private double[] Breadths()
    {
        if (_breadths is null)
        {
            _breadths = new double[model.Actions.Count];
            model.Processes.ForEach(process => Measure(process.Body, breadth: 1, _breadths));
        }

        return _breadths;
    }
}
