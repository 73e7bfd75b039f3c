using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>Puts states into words, showing a call wherever a term is its body.</summary>
internal sealed class Narrator(Model model, Unfolder unfolder)
{
    private const int MostRememberedArrivals = 1 << 14;

    // A long trace comes to the same few calls again and again, and each takes an unfolding.
    private readonly Dictionary<Term, string> _arrivals = [];

    private readonly HashSet<Term> _learned = [];

    /// <summary>Learns the calls in a term that the SOS has not walked through.</summary>
    public void Learn(Term term)
    {
        if (!_learned.Add(term))
            return;

        Array.ForEach(term.Parts, Learn);
        if (term.Kind == TermKind.Call && term.Data.All(argument => argument.IsConstant))
            unfolder.Normalise(term);
    }

    public string Print(Term term) => TermPrinter.Print(model, term, unfolder.CallFor);

    /// <summary>A call by where it ends up, if it only passes on to other calls.</summary>
    public string PrintArrival(Term call)
    {
        if (_arrivals.TryGetValue(call, out var known))
            return known;

        var last = call;
        while (unfolder.BodyOf(last) is { Kind: TermKind.Call } next)
            last = next;

        if (_arrivals.Count == MostRememberedArrivals)
            _arrivals.Clear();
        return _arrivals[call] = Print(last);
    }

    public int ComponentsOf(Term term) => unfolder.Normalise(term).Components().Count;

    /// <summary>The call whose body a component is, if one is known.</summary>
    public string? CallName(Term component) => unfolder.CallFor(component) is null ? null : Print(component);

    public string Print(Configuration state, int mostCells = int.MaxValue)
    {
        var valuation = string.Join(", ", Values(state).Take(mostCells).Select(v => $"{v.Cell} = {v.Value}"));
        var rest = state.Valuation.Length > mostCells ? ", …" : "";
        return $"⟨{Print(state.Process)}, {{{valuation}{rest}}}⟩";
    }

    public IEnumerable<(string Cell, string Value)> Values(Configuration state)
    {
        foreach (var (cell, value) in state.Valuation.Index())
        {
            WorkBudget.Check();
            yield return (model.SpellCell(cell), model.SpellValue(cell, value));
        }
    }
}
