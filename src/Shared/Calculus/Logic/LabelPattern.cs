using GlobalVars.Calculus.Spaces;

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
    public string Key =>
        $"{Kind}({string.Join(',', Operands.Select(o => o.Key))};{Name?.Length}:{Name};{Parts?.Length}:{string.Join(',', Parts ?? [])};{Value})";

    /// <summary>Splits <c>name(a, b)</c> at the commas that are in no inner brackets.</summary>
    public static (string Name, List<string> Arguments) Split(string label)
    {
        var open = label.IndexOf('(', StringComparison.Ordinal);
        if (open < 0 || label[^1] != ')')
            return (label, []);
        var (arguments, depth, start) = (new List<string>(), 0, open + 1);
        for (var at = start; at < label.Length; at++)
        {
            depth +=
                label[at] is '(' or '[' or '{' ? 1
                : label[at] is ')' or ']' or '}' ? -1
                : 0;
            if (depth < 0 && at < label.Length - 1)
                return (label, []);
            if (depth > 0 || (depth == 0 && label[at] != ','))
                continue;
            arguments.Add(label[start..at].Trim());
            start = at + 1;
        }
        return (label[..open], arguments);
    }

    public bool Matches(string label)
    {
        bool Fit(IReadOnlyList<string> given) =>
            Parts is null
            || (Parts.Length == given.Count && Parts.Zip(given).All(p => p.First is null || p.First == p.Second));
        return Kind switch
        {
            PatternKind.All => Operands.All(o => o.Matches(label)),
            PatternKind.Any => Operands.Any(o => o.Matches(label)),
            PatternKind.Not => !Operands[0].Matches(label),
            PatternKind.Action => Split(label) is var (name, arguments) && name == Name && Fit(arguments),
            PatternKind.Assign => Split(label) is ("assign", [var target, var value])
                && (Value ?? value) == value
                && target.Split(['[', ']'], StringSplitOptions.RemoveEmptyEntries) is [var variable, .. var indices]
                && (Name ?? variable) == variable
                && Fit(indices),
            _ => label == Name,
        };
    }
}

/// <summary>A label set as a test on label numbers, with its answers remembered. For one thread at a time.</summary>
internal sealed class LabelFilter(LabelPattern pattern, LabelTable labels)
{
    private const int Dense = 1 << 16;
    private const int MostRemembered = 1 << 18;

    private readonly sbyte[] _dense = new sbyte[pattern.IsEverything ? 0 : (int)Math.Min(labels.Count, Dense)];
    private readonly ulong _allBelow = pattern.IsEverything ? labels.FirstSetEdge : 0;
    private readonly Dictionary<ulong, bool> _sparse = [];

    public bool Matches(ulong label) =>
        label < _allBelow || (label < (ulong)_dense.Length && _dense[label] != 0 ? _dense[label] > 0 : Decide(label));

    private bool Decide(ulong label)
    {
        if (_sparse.TryGetValue(label, out var matches))
            return matches;
        matches =
            (label >= labels.FirstSetEdge) == (pattern.Kind == PatternKind.SetEdge)
            && pattern.Matches(labels.Spell(label));
        if (_sparse.Count == MostRemembered)
            _sparse.Clear();
        if (label < (ulong)_dense.Length)
            _dense[label] = (sbyte)(matches ? 1 : -1);
        else
            _sparse[label] = matches;
        return matches;
    }
}
