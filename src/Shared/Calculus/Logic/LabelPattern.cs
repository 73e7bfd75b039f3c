using System.Diagnostics;
using System.Globalization;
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

    /// <summary>The edges of a product that a watcher follows. It stands by itself, and has more than steps.</summary>
    Watched,

    /// <summary>In a product: the steps that lead back to their own state.</summary>
    Idle,

    /// <summary>In a product: the steps on which an automaton has the mark with the number in the name.</summary>
    Marked,
}

/// <summary>
/// A ground label set. It speaks of a label's spelling, and so serves models and <c>.aut</c> files alike.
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
    private const int MostArgumentsOnStack = 64;

    public static LabelPattern Everything => new(PatternKind.All, []);

    public static LabelPattern Watched => new(PatternKind.Watched, []);

    public static LabelPattern Idle => new(PatternKind.Idle, []);

    public LabelPattern Complement => new(PatternKind.Not, [this]);

    public bool IsTau => Kind == PatternKind.Spelled && Name == "tau";

    public bool IsEverything => Kind == PatternKind.All && Operands.Length == 0;

    /// <summary>Whether following it for ever passes every state that the prop can speak of.</summary>
    public bool LeadsEverywhere => IsEverything || Kind == PatternKind.Watched;

    /// <summary>The patterns without operands that it is made of.</summary>
    public IEnumerable<LabelPattern> Leaves =>
        Kind is PatternKind.All or PatternKind.Any or PatternKind.Not
            ? Operands.SelectMany(each => each.Leaves)
            : [this];

    /// <summary>Whether it goes by what a product adds to a label.</summary>
    public bool IsOfProduct => Kind is PatternKind.Watched or PatternKind.Idle or PatternKind.Marked;

    /// <summary>For <see cref="PatternKind.Marked"/>.</summary>
    public int Mark => int.Parse(Name!, CultureInfo.InvariantCulture);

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

    public static LabelPattern Marked(int mark) =>
        new(PatternKind.Marked, [], mark.ToString(CultureInfo.InvariantCulture));

    /// <summary>As a formula would have it, with <c>_</c> for anything.</summary>
    public string Spell()
    {
        var parts = Parts?.Select(part => part ?? "_").ToList() ?? [];
        var operands = Operands.Select(each => each.Operands.Length > 1 ? $"({each.Spell()})" : each.Spell());
        return Kind switch
        {
            PatternKind.All => Operands.Length == 0 ? "true" : string.Join(" && ", operands),
            PatternKind.Any => Operands.Length == 0 ? "false" : string.Join(" || ", operands),
            PatternKind.Not => $"!{operands.Single()}",
            PatternKind.Action when parts.Count > 0 => $"{Name}({string.Join(", ", parts)})",
            PatternKind.Assign => $"assign({Name ?? "_"}{string.Concat(parts.Select(p => $"[{p}]"))}, {Value ?? "_"})",
            _ => Name ?? Kind.ToString(),
        };
    }

    /// <summary>For a pattern without operands. It allocates nothing.</summary>
    public bool Matches(string label) =>
        Kind switch
        {
            PatternKind.Action => MatchesAction(label),
            PatternKind.Assign => MatchesAssignment(label),
            PatternKind.Spelled or PatternKind.SetEdge => label == Name,
            _ => throw new UnreachableException(),
        };

    private static bool Fits(string? wanted, ReadOnlySpan<char> given) => wanted is null || given.SequenceEqual(wanted);

    private bool MatchesAction(ReadOnlySpan<char> label)
    {
        var wanted = Parts?.Length ?? 0;
        var arguments = wanted <= MostArgumentsOnStack ? stackalloc Range[wanted] : new Range[wanted];
        var count = LabelText.Split(label, out var name, arguments);
        return Fits(Name, name) && HasParts(label, arguments, count);
    }

    private bool MatchesAssignment(ReadOnlySpan<char> label)
    {
        Span<Range> arguments = stackalloc Range[2];
        var isAssignment = LabelText.Split(label, out var name, arguments) == arguments.Length && name is "assign";
        return isAssignment && MatchesCell(label[arguments[0]].Trim()) && Fits(Value, label[arguments[1]].Trim());
    }

    private bool MatchesCell(ReadOnlySpan<char> cell)
    {
        var wanted = Parts?.Length ?? 0;
        var indices = wanted <= MostArgumentsOnStack ? stackalloc Range[wanted] : new Range[wanted];
        var count = LabelText.SplitCell(cell, out var name, indices);
        return !name.IsEmpty && Fits(Name, name) && HasParts(cell, indices, count);
    }

    private bool HasParts(ReadOnlySpan<char> text, ReadOnlySpan<Range> places, int count)
    {
        if (Parts is not null && count != Parts.Length)
            return false;

        for (var i = 0; i < places.Length; i++)
        {
            if (!Fits(Parts![i], text[places[i]].Trim()))
                return false;
        }

        return true;
    }
}
