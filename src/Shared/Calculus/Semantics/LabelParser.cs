using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>The inverse of <see cref="Label.Spell"/>.</summary>
internal sealed class LabelParser(Model model)
{
    private readonly Dictionary<string, int> _actions = model
        .Actions.Index()
        .ToDictionary(a => a.Item.Name, a => a.Index);
    private readonly Dictionary<string, Variable> _variables = model.Variables.ToDictionary(v => v.Name);

    /// <summary>The label of the model that is spelled exactly so, if there is one.</summary>
    public Label? Parse(string spelling)
    {
        var (name, arity) = LabelText.SignatureOf(spelling);
        var places = new Range[arity];
        LabelText.Split(spelling, out _, places);
        var arguments = Array.ConvertAll(places, place => spelling[place].Trim());

        var label = name switch
        {
            "tau" => Label.Tau,
            "assign" => arguments is [var cell, var value] ? Assignment(cell, value) : null,
            _ => (Label?)Action(name, arguments),
        };
        return label?.Spell(model) == spelling ? label : null;
    }

    private static Datum[]? Values(Domain[] domains, string[] spellings)
    {
        Datum[] values = [.. domains.Zip(spellings, (domain, text) => domain.Parse(text)).OfType<Datum>()];
        return spellings.Length == domains.Length && values.Length == domains.Length ? values : null;
    }

    private Label.Action? Action(string name, string[] spellings)
    {
        if (!_actions.TryGetValue(name, out var action))
            return null;

        return Values(model.Actions[action].Parameters, spellings) is { } arguments
            ? new Label.Action(action, arguments)
            : null;
    }

    private Label.Assign? Assignment(string cell, string spelledValue)
    {
        var places = new Range[LabelText.SplitCell(cell, out var name, [])];
        if (!_variables.TryGetValue(name.ToString(), out var variable))
            return null;

        LabelText.SplitCell(cell, out _, places);
        var spelledIndices = places.Select(place => cell[place]);
        return Values(variable.LabelDomains, [.. spelledIndices, spelledValue]) is [.. var indices, var value]
            ? new Label.Assign(variable.CellAt(indices), value)
            : null;
    }
}
