using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>A path through encoded states: one state more than labels.</summary>
internal sealed record Walk(List<ulong[]> States, List<ulong> Labels)
{
    /// <summary>From the last state back to the first, each earlier one with the label that leaves it.</summary>
    public static Walk FromBackwards(List<Found> found) =>
        new([.. found.Select(f => f.State).Reverse()], [.. found.Skip(1).Select(f => f.Label).Reverse()]);
}
