using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Coordinator.Results;

/// <param name="Number">From 1.</param>
/// <param name="Component">Who moved, by the names that they started with.</param>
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

    /// <summary>What the one or two components do. Null for a <c>set</c>, and for an <c>.aut</c> file.</summary>
    public IReadOnlyList<ComponentMove>? Moves { get; init; }

    /// <summary>The value after the step of each expression that the job shows, by its text.</summary>
    public Dictionary<string, string>? Shown { get; init; }

    /// <summary>A very long trace has all its labels listed, but only its two ends described.</summary>
    public static bool IsDetailed(int index, int length) =>
        index < DetailedAtEachEnd || index >= length - DetailedAtEachEnd;
}

/// <inheritdoc cref="Turn"/>
/// <param name="Source">The text of the line that the step stands on.</param>
internal sealed record ComponentMove(
    int Index,
    string From,
    string To,
    string Term,
    string? File,
    int? Line,
    int? Column,
    string? Source
)
{
    private const int LongestSource = 200;

    /// <summary>Null for none.</summary>
    public int? Spawns { get; init; }

    /// <inheritdoc cref="Spawns"/>
    public int? SpawnsBefore { get; init; }

    /// <summary>True if the model imports the file, and otherwise null.</summary>
    public bool? Imported { get; init; }

    /// <summary>Where the step starts in <see cref="Source"/>, from 0, and its length there.</summary>
    public IReadOnlyList<int>? Mark { get; init; }

    public static ComponentMove Of(Turn turn)
    {
        var place = turn.At.Source?.Locate(turn.At.Start);
        var source = place?.Text.Trim().ToString();
        var shown = source?.Length > LongestSource ? source[..LongestSource] + "…" : source;
        var indent = place?.Text.Length - place?.Text.TrimStart().Length;
        var start = place?.Column - 1 - indent;
        return new ComponentMove(
            turn.Index,
            turn.From,
            turn.To,
            turn.Term,
            turn.At.Source?.Name,
            place?.Line,
            place?.Column,
            shown
        )
        {
            Spawns = turn.Spawns > 0 ? turn.Spawns : null,
            SpawnsBefore = turn.SpawnsBefore > 0 ? turn.SpawnsBefore : null,
            Imported = turn.At.Source is { IsImported: true } ? true : null,
            Mark = start < shown?.Length ? [start.Value, Math.Min(turn.At.Length, shown.Length - start.Value)] : null,
        };
    }
}

/// <summary>A cell that has changed, or a part of one.</summary>
internal sealed record Change(string Variable, string From, string To)
{
    /// <summary>Just those of its fields and items that have changed, unless that is the cell as a whole.</summary>
    public IReadOnlyList<Change>? Fields { get; init; }

    /// <summary>For a set, a bag or a list that has no such parts: the members that have come.</summary>
    public IReadOnlyList<string>? Added { get; init; }

    /// <summary>Those that have gone.</summary>
    public IReadOnlyList<string>? Removed { get; init; }

    public static List<Change> Between(Model model, Configuration before, Configuration after)
    {
        static Change Of(Difference difference) =>
            new(difference.Place, difference.From, difference.To)
            {
                Added = difference.Members?.Added,
                Removed = difference.Members?.Removed,
            };

        var cells = Differences.Between(model, before.Valuation, after.Valuation);
        return
        [
            .. cells.Select(each =>
                each.Parts[0].Place == each.Cell.Place
                    ? Of(each.Cell)
                    : Of(each.Cell with { Members = null }) with
                    {
                        Fields = each.Parts.ConvertAll(Of),
                    }
            ),
        ];
    }
}

/// <summary>⟨P, V⟩ in words.</summary>
internal record StateView(string Process, Dictionary<string, string> Valuation)
{
    /// <inheritdoc cref="TraceStep.Shown"/>
    public Dictionary<string, string>? Shown { get; init; }

    public static StateView Of(Narrator narrator, Configuration state) =>
        new(narrator.Print(state.Process), narrator.Values(state).ToDictionary());
}

/// <summary>One of several initial states.</summary>
/// <param name="Choice">Its place among them, by which the simulator knows it.</param>
internal sealed record InitialView(string Process, Dictionary<string, string> Valuation, int Choice)
    : StateView(Process, Valuation);
