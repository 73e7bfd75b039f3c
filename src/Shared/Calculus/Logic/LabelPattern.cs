using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Logic;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum PatternKind : byte
{
    All,
    Any,
    Not,
    Spelled,
    Action,
    Assign,
    SetEdge,
}

/// <summary>
/// A ground label set. It is matched against a label's spelling, and so serves models and <c>.aut</c> files alike.
/// A null name, part or list of parts matches anything.
/// </summary>
/// <param name="Name">The whole spelling, the action, the variable, or the spelling of a <c>set</c>.</param>
/// <param name="Parts">The arguments or the indices.</param>
/// <param name="Value">What is assigned.</param>
internal sealed record LabelPattern(
    PatternKind Kind,
    LabelPattern[] Operands,
    string? Name = null,
    string?[]? Parts = null,
    string? Value = null
)
{
    public bool IsEverything => Kind == PatternKind.All && Operands.Length == 0;

    /// <summary>Equal for equal patterns.</summary>
    public string Key
    {
        get
        {
            var operands = string.Join(',', Operands.Select(o => o.Key));
            var parts = string.Join(',', Parts ?? []);
            return $"{Kind}({operands};{Name?.Length}:{Name};{Parts?.Length}:{parts};{Value})";
        }
    }

    public bool Matches(string label) =>
        Kind switch
        {
            PatternKind.All => Operands.All(o => o.Matches(label)),
            PatternKind.Any => Operands.Any(o => o.Matches(label)),
            PatternKind.Not => !Operands[0].Matches(label),
            PatternKind.Action => MatchesAction(LabelText.Split(label)),
            PatternKind.Assign => MatchesAssignment(LabelText.Split(label)),
            _ => label == Name,
        };

    private static bool Fits(string? wanted, string given) => wanted is null || wanted == given;

    private bool PartsFit(IReadOnlyList<string> given) =>
        Parts is null || (Parts.Length == given.Count && Parts.Zip(given, Fits).All(fits => fits));

    private bool MatchesAction(LabelText label) => label.Name == Name && PartsFit(label.Arguments);

    private bool MatchesAssignment(LabelText label)
    {
        if (label is not ("assign", [var target, var value]))
            return false;
        if (target.Split(['[', ']'], StringSplitOptions.RemoveEmptyEntries) is not [var variable, .. var indices])
            return false;
        return Fits(Name, variable) && PartsFit(indices) && Fits(Value, value);
    }
}
