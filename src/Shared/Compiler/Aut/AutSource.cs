using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Aut;

/// <summary>
/// An <c>.aut</c> file without its edges, which are streamed to the shards. A state is its number in the file.
/// </summary>
internal sealed class AutSource(long states, long transitions, long initial, ListedLabels labels) : Source
{
    public long States { get; } = states;

    /// <summary>Unreachable and repeated ones too.</summary>
    public override long? ListedEdges => transitions;

    /// <summary>False only if it is known that no edge is silent, as it is just after the file has been read.</summary>
    public bool HasTau { get; init; } = true;

    public override StateShape Shape { get; } = StateShape.Fixed(Layout.BitsFor((ulong)states - 1));

    public override ListedLabels Labels { get; } = labels;

    public override bool Declares(string label) => false;

    public override ulong[][] Seeds() =>
        [
            [(ulong)initial],
        ];

    public override StateTest NewTest(Expr atom) => throw new UnreachableException("It has no variables.");

    public override StateSpace NewOwnSpace(StepCounter? counter = null) =>
        throw new UnreachableException("Its edges are on the shards.");

    public override ClaimSpace NewClaimSpace(Blocking detail) =>
        throw new UnreachableException("It has no components.");
}

internal sealed class ListedLabels(string[] spellings) : LabelTable
{
    public string[] Spellings { get; } = spellings;

    public override ulong Count => (ulong)Spellings.Length;

    private Dictionary<string, int> Numbers => field ??= Spellings.Index().ToDictionary(l => l.Item, l => l.Index);

    public override string Spell(LabelId label) => Spellings[label.Value];

    public override LabelId? Find(string spelling) =>
        Numbers.TryGetValue(spelling, out var number) ? new LabelId((ulong)number) : null;

    public override Predicate<LabelId> TestFor(LabelPattern pattern) => label => pattern.Matches(Spell(label));
}
