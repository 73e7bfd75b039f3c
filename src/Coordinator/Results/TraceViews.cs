using GlobalVars.Calculus.Semantics;

namespace GlobalVars.Coordinator.Results;

/// <param name="Number">From 1.</param>
/// <param name="Choice">The step's place among those that the simulator offers.</param>
internal sealed record TraceStep(
    int Number,
    string Label,
    string? Component,
    IReadOnlyList<Change> Changes,
    int? Choice
)
{
    private const int DetailedAtEachEnd = 5_000;

    /// <summary>A very long trace has all its labels listed, but only its two ends described.</summary>
    public static bool IsDetailed(int index, int length) =>
        index < DetailedAtEachEnd || index >= length - DetailedAtEachEnd;
}

internal sealed record Change(string Variable, string From, string To)
{
    public static List<Change> Between(Narrator narrator, Configuration before, Configuration after) =>
        [
            .. narrator
                .Changes(before.Valuation, after.Valuation)
                .Select(change => new Change(change.Cell, change.From, change.To)),
        ];
}

/// <summary>⟨P, V⟩ in words.</summary>
internal sealed record StateView(string Process, Dictionary<string, string> Valuation)
{
    public static StateView Of(Narrator narrator, Configuration state) =>
        new(narrator.Print(state.Process), narrator.Values(state).ToDictionary());
}
