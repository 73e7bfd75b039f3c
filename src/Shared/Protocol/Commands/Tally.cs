using System.Runtime.CompilerServices;

namespace GlobalVars.Protocol.Commands;

/// <summary>
/// What a round counted, on all shards and up to its last batch. Tallies add up on their way to the job.
/// </summary>
internal sealed record Tally
{
    /// <summary>Above zero if the round paused with work left.</summary>
    public long Unfinished { get; set; }

    /// <summary>Bytes sent to shards on other nodes.</summary>
    public long WireBytes { get; set; }

    /// <summary>Batches sent there. Each has an ack.</summary>
    public long WireBatches { get; set; }

    /// <summary>New states.</summary>
    public long States { get; set; }

    public long Transitions { get; set; }

    public long Deadlocks { get; set; }

    /// <summary>Expanded states that evaluate a run-time error.</summary>
    public long FaultyStates { get; set; }

    /// <summary>New states in the last level of a <see cref="TakeIn"/>, which are not expanded yet.</summary>
    public long UnexpandedStates { get; set; }

    /// <summary>The deepest level in which <see cref="TakeIn"/> added a state. A maximum, not a sum.</summary>
    public long DeepestLevel { get; set; }

    /// <summary>Branching signatures that were passed back along inert steps.</summary>
    public long SignaturesPassed { get; set; }

    /// <summary>Those of them that were too large to be flat lists.</summary>
    public long Trees { get; set; }

    /// <summary>States that a split has made dirty.</summary>
    public long DirtiedStates { get; set; }

    /// <summary>By counter: the transitions that took a step of the text. Null for none.</summary>
    public long[]? Coverage { get; set; }

    /// <summary>Counts a state with so many transitions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CountExpanded(int degree)
    {
        Transitions += degree;
        if (degree == 0)
            Deadlocks++;
    }

    public void Add(Tally other)
    {
        Unfinished += other.Unfinished;
        WireBytes += other.WireBytes;
        WireBatches += other.WireBatches;
        States += other.States;
        Transitions += other.Transitions;
        Deadlocks += other.Deadlocks;
        FaultyStates += other.FaultyStates;
        UnexpandedStates += other.UnexpandedStates;
        DeepestLevel = Math.Max(DeepestLevel, other.DeepestLevel);
        SignaturesPassed += other.SignaturesPassed;
        Trees += other.Trees;
        DirtiedStates += other.DirtiedStates;
        Coverage = Sum(Coverage, other.Coverage);
    }

    /// <summary>It changes neither, and gives a new array or null.</summary>
    public static long[]? Sum(long[]? counts, long[]? others) =>
        counts is null || others is null
            ? (long[]?)(counts ?? others)?.Clone()
            : [.. counts.Zip(others, (a, b) => a + b)];
}
