using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>Puts states and steps into words, showing a call wherever a term is its body.</summary>
internal sealed class Narrator
{
    private const int LongestName = 40;

    private readonly Model _model;
    private readonly Unfolder _unfolder;
    private readonly string[] _initialNames;
    private readonly HashSet<Term> _learned = [];

    public Narrator(Model model, Sos sos, Term start)
    {
        _model = model;
        _unfolder = sos.Unfolder;
        _initialNames = NamesOf(_unfolder.Start(start).Components());
    }

    /// <summary>Learns the calls in a term that the SOS has not walked through.</summary>
    public void Learn(Term term)
    {
        if (!_learned.Add(term))
            return;
        Array.ForEach(term.Parts, Learn);
        if (term.Kind == TermKind.Call)
            _unfolder.Normalise(term);
    }

    public string Print(Term term) => TermPrinter.Print(_model, term, _unfolder.CallFor);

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
            yield return (_model.SpellCell(cell), _model.SpellValue(cell, value));
        }
    }

    public IEnumerable<(string Cell, string From, string To)> Changes(long[] before, long[] after) =>
        from cell in Enumerable.Range(0, before.Length)
        where before[cell] != after[cell]
        select (_model.SpellCell(cell), _model.SpellValue(cell, before[cell]), _model.SpellValue(cell, after[cell]));

    /// <summary>
    /// The one or two components that take a step. Each keeps the name that it started with, until the model forks.
    /// </summary>
    public string Movers(Term before, Derivation step, Term after)
    {
        var old = before.Components();
        var now = after.Components();
        bool IsUnchanged(int component) => component < now.Count && old[component].Equals(now[component]);

        var movers = new List<int>();
        foreach (var prefix in step.Prefixes)
        {
            // Equal components share their prefixes, and then it is the one that changed.
            var offering = Enumerable.Range(0, old.Count).Where(i => !movers.Contains(i) && Offers(old[i], prefix));
            movers.AddRange(offering.OrderBy(IsUnchanged).Take(1));
        }

        var hasForked = old.Count != _initialNames.Length;
        return string.Join(" | ", movers.Select(i => hasForked ? CurrentName(old[i], i) : _initialNames[i]));
    }

    private static bool Offers(Term term, Term prefix) =>
        term.IsPrefix ? ReferenceEquals(term, prefix) : term.Parts.Any(part => Offers(part, prefix));

    private string? CallName(Term component) => _unfolder.CallFor(component) is null ? null : Print(component);

    // A component is named by its call, with its position if another has the same.
    private string[] NamesOf(List<Term> components)
    {
        var calls = components.ConvertAll(CallName);
        var uses = calls.OfType<string>().CountBy(call => call).ToDictionary();
        string Name(string? call, int index)
        {
            if (call is null)
                return $"component {index + 1}";
            return uses[call] > 1 ? $"{call} #{index + 1}" : call;
        }

        return [.. calls.Select(Name)];
    }

    private string CurrentName(Term component, int index) =>
        CallName(component) is { Length: <= LongestName } call ? $"{call} #{index + 1}" : $"component {index + 1}";
}
