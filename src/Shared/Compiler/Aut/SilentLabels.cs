using GlobalVars.Calculus;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Aut;

/// <summary>
/// The labels of a job's <c>.aut</c> inputs that stand for <c>tau</c>. Each is given to the letter, or as a pattern in
/// which <c>_</c> stands for any argument, such as <c>c(_, true)</c>.
/// </summary>
internal sealed class SilentLabels
{
    private const string Anything = "_";

    private readonly string[] _given;
    private readonly HashSet<string> _exact;
    private readonly ILookup<string, (string Given, LabelPattern Pattern)> _patternsByName;
    private readonly HashSet<string> _matched = [];

    // By the name of each label that was asked about: how many arguments the first of them had.
    private readonly Dictionary<string, int> _arities = [];

    public SilentLabels(IEnumerable<string> given)
    {
        _given = [.. given.Distinct()];
        _exact = ["tau", .. _given];
        _patternsByName = _given
            .Select(text => (Given: text, Pattern: PatternOf(text)))
            .Where(each => each.Pattern.Parts!.Contains(null))
            .ToLookup(each => each.Pattern.Name!);
    }

    /// <summary>One for each that has matched none of the labels so far.</summary>
    public IEnumerable<Diagnostic> Warnings =>
        _given.Except(_matched).Select(text => new Diagnostic($"--tau {text} matches no label; {HintFor(text)}"));

    public bool Has(string label)
    {
        var isSilent = _exact.Contains(label);
        if (isSilent)
            _matched.Add(label);
        if (_given.Length == 0)
            return isSilent;

        var (name, arity) = LabelText.SignatureOf(label);
        _arities.TryAdd(name, arity);
        foreach (var (given, _) in _patternsByName[name].Where(each => each.Pattern.Matches(label)))
        {
            _matched.Add(given);
            isSilent = true;
        }

        return isSilent;
    }

    private static LabelPattern PatternOf(string text)
    {
        var (name, arity) = LabelText.SignatureOf(text);
        var places = new Range[arity];
        LabelText.Split(text, out _, places);

        var arguments = places.Select(place => text[place].Trim());
        string?[] parts = [.. arguments.Select(argument => argument == Anything ? null : argument)];
        return new LabelPattern(PatternKind.Action, [], name, parts);
    }

    private string HintFor(string text)
    {
        var name = LabelText.SignatureOf(text).Name;
        var arity = _arities.GetValueOrDefault(name);
        var example = arity > 0 ? $"{name}({string.Join(", ", Enumerable.Repeat(Anything, arity))})" : "c(_, _)";
        return $"a label must match to the letter, or by a pattern such as '{example}'";
    }
}
