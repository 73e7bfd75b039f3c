using MessagePack;

namespace GlobalVars.Protocol.Events;

/// <summary>Where a job stands. With what the shards saved at the same moment, it is all that a resume needs.</summary>
[MessagePackObject]
public sealed record JobState
{
    [Key(0)]
    public ExplorationState Exploration { get; init; } = new();

    /// <summary>Whether the shards hold fixpoint or refinement data that belongs to this state.</summary>
    [IgnoreMember]
    public bool HasSnapshot => Exploration.States < 0;

    /// <summary>The state from which the analysis starts again, with what it has decided kept.</summary>
    public JobState WithoutSnapshot() => this with { };
}

[MessagePackObject]
public sealed record ExplorationState
{
    /// <summary>Zero before the initial state is added.</summary>
    [Key(0)]
    public long States { get; init; }

    [Key(1)]
    public long Transitions { get; init; }

    [Key(2)]
    public long Deadlocks { get; init; }

    /// <summary>The deepest level that has a state.</summary>
    [Key(3)]
    public long Depth { get; init; }

    /// <summary>The first level that is not wholly expanded.</summary>
    [Key(4)]
    public long Level { get; init; }

    /// <summary>The number of states in <see cref="Level"/>.</summary>
    [Key(5)]
    public long Width { get; init; }

    /// <summary>The number of states found so far for the level after it.</summary>
    [Key(6)]
    public long NextWidth { get; init; }

    [Key(7)]
    public bool IsMidLevel { get; init; }

    /// <summary>The first level with a state that evaluates a run-time error.</summary>
    [Key(8)]
    public long? FaultyLevel { get; init; }

    [IgnoreMember]
    public bool IsComplete => States > 0 && Width == 0;
}
