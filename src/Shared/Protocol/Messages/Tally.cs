using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>What a round counted. Tallies add up on their way to the job actor.</summary>
[MessagePackObject]
public sealed record Tally
{
    /// <summary>Above zero if the round paused with work left.</summary>
    [Key(0)]
    public long Unfinished { get; set; }

    [Key(1)]
    public long States { get; set; }

    [Key(2)]
    public long Transitions { get; set; }

    [Key(3)]
    public long Deadlocks { get; set; }

    /// <summary>States that evaluated a run-time error.</summary>
    [Key(4)]
    public long Faults { get; set; }

    /// <summary>What the command says it counts.</summary>
    [Key(5)]
    public long Count { get; set; }

    /// <summary>The deepest level that got a state. A maximum, not a sum.</summary>
    [Key(6)]
    public long Depth { get; set; }

    /// <summary>Bytes sent to shards on other nodes.</summary>
    [Key(7)]
    public long WireBytes { get; set; }

    public void Add(Tally other)
    {
        Unfinished += other.Unfinished;
        States += other.States;
        Transitions += other.Transitions;
        Deadlocks += other.Deadlocks;
        Faults += other.Faults;
        Count += other.Count;
        Depth = Math.Max(Depth, other.Depth);
        WireBytes += other.WireBytes;
    }
}
