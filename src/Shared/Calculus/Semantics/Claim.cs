using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// What justness knows of a step: the components that take it, by their places, and the cells that it reads and
/// writes in its state. Each list is sorted.
/// </summary>
internal sealed record Claim(int[] Participants, int[] Reads, int[] Writes) : IComparable<Claim>
{
    /// <summary>As it counts under a kind of justness.</summary>
    public Claim Under(Blocking blocking) => blocking == Blocking.None ? new Claim(Participants, [], []) : this;

    public bool IsAnsweredBy(Claim step) => Common(Participants, step.Participants) is not null;

    /// <summary>A cell through which a step blocks this claim, if it does.</summary>
    public int? BlockedAt(Claim step, Blocking blocking)
    {
        var byWriting =
            blocking >= Blocking.WritesBlock ? Common(step.Writes, Reads) ?? Common(step.Writes, Writes) : null;
        var byReadingWritten = blocking >= Blocking.ConcurrentReads ? Common(step.Reads, Writes) : null;
        var byReadingRead = blocking >= Blocking.AllBlock ? Common(step.Reads, Reads) : null;
        return byWriting ?? byReadingWritten ?? byReadingRead;
    }

    public int CompareTo(Claim? other)
    {
        var order = Participants.AsSpan().SequenceCompareTo(other!.Participants);
        order = order != 0 ? order : Reads.AsSpan().SequenceCompareTo(other.Reads);
        return order != 0 ? order : Writes.AsSpan().SequenceCompareTo(other.Writes);
    }

    public bool Equals(Claim? other) => other is not null && CompareTo(other) == 0;

    public override int GetHashCode() =>
        Participants.Concat(Reads).Concat(Writes).Aggregate(Reads.Length, HashCode.Combine);

    private static int? Common(int[] some, int[] sorted)
    {
        foreach (var item in some)
        {
            if (Array.BinarySearch(sorted, item) >= 0)
                return item;
        }

        return null;
    }
}
