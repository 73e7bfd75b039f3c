using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>Puts states and steps into words, showing a call wherever a term is its body.</summary>
internal sealed class Narrator
{
    private const int NameLength = 40;

    private readonly Model _model;
    private readonly Unfolder _unfolder;
    private readonly string[] _componentNames;
    private readonly HashSet<Term> _learned = [];

    public Narrator(Model model, Sos sos, Term start)
    {
        (_model, _unfolder) = (model, sos.Unfolder);
        var names = _unfolder.Start(start).Components().ConvertAll(c => _unfolder.CallFor(c) is null ? null : Print(c));
        var uses = names.OfType<string>().CountBy(n => n).ToDictionary();
        _componentNames =
        [
            .. names.Select(
                (name, i) =>
                    name is null ? $"component {i + 1}"
                    : uses[name] > 1 ? $"{name} #{i + 1}"
                    : name
            ),
        ];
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

    public IEnumerable<(string Cell, string Value)> Values(Configuration state) =>
        state.Valuation.Select((value, cell) => (_model.SpellCell(cell), _model.SpellValue(cell, value)));

    public string Print(Configuration state) =>
        $"⟨{Print(state.Process)}, {{{string.Join(", ", Values(state).Select(v => $"{v.Cell} = {v.Value}"))}}}⟩";

    public IEnumerable<(string Cell, string From, string To)> Changes(long[] before, long[] after) =>
        Enumerable
            .Range(0, before.Length)
            .Where(cell => before[cell] != after[cell])
            .Select(cell =>
                (_model.SpellCell(cell), _model.SpellValue(cell, before[cell]), _model.SpellValue(cell, after[cell]))
            );

    /// <summary>The one or two components that take a step. Each keeps the name that it started with, until the model forks.</summary>
    public string Movers(Term before, Derivation step, Term after)
    {
        var (old, now) = (before.Components(), after.Components());
        var movers = new List<int>();
        foreach (var prefix in step.Prefixes)
        {
            // Equal components share their prefixes, and then it is the one that changed.
            var offering = Enumerable.Range(0, old.Count).Where(i => !movers.Contains(i) && Offers(old[i], prefix));
            movers.AddRange(offering.OrderBy(i => i < now.Count && old[i].Equals(now[i])).Take(1));
        }
        return string.Join(
            " | ",
            movers.Select(i => old.Count == _componentNames.Length ? _componentNames[i] : CurrentName(old[i], i))
        );
    }

    private static bool Offers(Term term, Term prefix) =>
        term.IsPrefix ? ReferenceEquals(term, prefix) : term.Parts.Any(part => Offers(part, prefix));

    private string CurrentName(Term component, int index) =>
        Print(component) is { Length: <= NameLength } text && _unfolder.CallFor(component) is not null
            ? $"{text} #{index + 1}"
            : $"component {index + 1}";
}
