using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Protocol.Commands;

/// <summary>The owners add these states as level 0.</summary>
internal sealed record Seed(ulong[][] States) : Command;

/// <summary>Expands what is left of a level. The owners add the new successors to the next.</summary>
/// <param name="IsDeferred">
/// Whether it counts only at the next <see cref="Settle"/>. Until then, checkpoints and rewinds are to where it began.
/// </param>
internal sealed record Expand(long Level, bool IsDeferred = false) : Command;

/// <summary>Owners with states on disk find out which of the successors of a level so far are new.</summary>
internal sealed record Settle(long Level) : Command;

/// <summary>Copies a narrow level to each scout, for <see cref="RunAhead"/>.</summary>
/// <param name="Scouts">So many shards, from the first on.</param>
/// <param name="States">About how many each will see.</param>
internal sealed record Gather(long Level, int Scouts, long States) : Command;

/// <summary>Then tells the scouts the states of the level before that one, which they need not go back to.</summary>
internal sealed record GatherBehind(long Level, int Scouts) : Command;

/// <summary>
/// Each scout explores on from its part of the gathered level, and hands what it finds to the owners, who put it by.
/// It stops at the first level that passes one of the bounds, and replies with <see cref="RanAhead"/>. The tally has
/// the transitions of the gathered level.
/// </summary>
internal sealed record RunAhead(int Scouts, long MostLevels, long MostStates, long MostWidth) : Command;

/// <param name="States">How many the scout has handed over.</param>
/// <param name="IsExhausted">Whether it stopped because it had nothing left to expand.</param>
internal sealed record RanAhead(long ExpandedLevels, long States, bool IsExhausted) : Reply
{
    /// <summary>How many levels the scouts have expanded in full between them.</summary>
    public static long LevelsOfAll(IReadOnlyList<RanAhead> scouts) =>
        scouts.All(scout => scout.IsExhausted)
            ? scouts.Max(scout => scout.ExpandedLevels)
            : scouts.Where(scout => !scout.IsExhausted).Min(scout => scout.ExpandedLevels);
}

/// <summary>The owners add the new states among those that the scouts found in so many levels after this one.</summary>
internal sealed record TakeIn(long Level, long ExpandedLevels) : Command;

/// <summary>A shard replies with the least state of a level that it has <see cref="Found"/> to be an error.</summary>
internal sealed record FindFault(long Level) : Command;

/// <summary>
/// A shard replies with the least step from a level to the target that it has <see cref="Found"/>. A graph that has no
/// other shards goes on to level 0 instead, and leaves the way back as its <i>trail</i>.
/// </summary>
internal sealed record FindPredecessor(long Level, ulong[] Target) : Command;

/// <summary>
/// A state, or a step from it. They are ordered as a search for evidence would prefer them, so that both give the same
/// trace.
/// </summary>
/// <param name="End">The target of the step, or else the state itself.</param>
internal sealed record Found(long Level, ulong[] End, ulong[] State, LabelId? Label) : Reply, IComparable<Found>
{
    public int CompareTo(Found? other) =>
        Level != other!.Level
            ? Level.CompareTo(other.Level)
            : Compare(End, State, Label, other.End, other.State, other.Label);

    /// <summary>Two of one level, by their parts.</summary>
    public static int Compare(
        ReadOnlySpan<ulong> end,
        ReadOnlySpan<ulong> state,
        LabelId? label,
        ReadOnlySpan<ulong> otherEnd,
        ReadOnlySpan<ulong> otherState,
        LabelId? otherLabel
    )
    {
        var order = StateOrder.Compare(end, otherEnd);
        order = order != 0 ? order : StateOrder.Compare(state, otherState);
        return order != 0 ? order : Nullable.Compare(label?.Value, otherLabel?.Value);
    }
}
