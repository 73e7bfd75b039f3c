using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Calculus.Formats;

/// <summary>An <c>.aut</c> file without its edges, which are streamed to the shards. A state is its number in the file.</summary>
internal sealed class AutSystem(long states, long transitions, long initial, ListedLabels labels) : TransitionSystem
{
    /// <summary>As many as the file lists, unreachable and repeated ones too.</summary>
    public long Transitions { get; } = transitions;

    public long States { get; } = states;

    public override StateShape Shape { get; } = StateShape.Fixed(Layout.BitsFor((ulong)states - 1));

    public override ListedLabels Labels { get; } = labels;

    public override ulong[] Initial() => [(ulong)initial];
}

internal sealed class ListedLabels(string[] spellings) : LabelTable
{
    private readonly Lazy<Dictionary<string, int>> _numbers = new(() =>
        spellings.Index().ToDictionary(l => l.Item, l => l.Index)
    );

    public string[] Spellings { get; } = spellings;

    public override ulong Count => (ulong)Spellings.Length;

    public override string Spell(ulong label) => Spellings[label];

    public override ulong? Find(string spelling) =>
        _numbers.Value.TryGetValue(spelling, out var label) ? (ulong)label : null;
}
