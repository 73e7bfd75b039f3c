using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>The inverse of <see cref="Label.Spell"/>.</summary>
internal sealed class LabelParser(Model model)
{
    private static readonly char[] Punctuation = ['(', ')', '[', ']', ',', ' '];

    private readonly Dictionary<string, int> _actions = model
        .Actions.Index()
        .ToDictionary(a => a.Item.Name, a => a.Index);
    private readonly Dictionary<string, Variable> _variables = model.Variables.ToDictionary(v => v.Name);

    /// <summary>The label of the model that is spelled exactly so, if there is one.</summary>
    public Label? Parse(string spelling)
    {
        var label = spelling.Split(Punctuation, StringSplitOptions.RemoveEmptyEntries) switch
        {
            ["tau"] => Label.Tau,
            ["assign", var variable, .. var words] => Assignment(variable, words),
            [var action, .. var words] => Action(action, words),
            [] => null,
        };
        return label?.Spell(model) == spelling ? label : null;
    }

    private static long[]? Values(Domain[] domains, string[] words)
    {
        long[] values = [.. domains.Zip(words, (domain, word) => domain.Parse(word)).OfType<long>()];
        return words.Length == domains.Length && values.Length == domains.Length ? values : null;
    }

    private Label.Action? Action(string name, string[] words)
    {
        if (!_actions.TryGetValue(name, out var action))
            return null;
        return Values(model.Actions[action].Parameters, words) is { } arguments
            ? new Label.Action(action, arguments)
            : null;
    }

    private Label.Assign? Assignment(string name, string[] words)
    {
        if (!_variables.TryGetValue(name, out var variable))
            return null;
        return Values(variable.AssignmentDomains, words) is [.. var indices, var value]
            ? new Label.Assign(variable.CellAt(indices), value)
            : null;
    }
}
