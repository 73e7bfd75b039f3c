using MessagePack;

namespace GlobalVars.Store.Events;

/// <summary>Where a job stands. With what the shards saved at the same moment, it is all that a resume needs.</summary>
[MessagePackObject]
public sealed record JobState
{
    [Key(0)]
    public ExplorationState Exploration { get; init; } = new();

    [Key(1)]
    public CheckState? Check { get; init; }

    [Key(2)]
    public RefinementState? Refinement { get; init; }

    /// <summary>By counter: the transitions so far that took a step of the text.</summary>
    [Key(3)]
    public long[]? Coverage { get; init; }

    [Key(4)]
    public SimulationState? Simulation { get; init; }

    /// <summary>Whether the shards hold fixpoint or refinement data that belongs to this state.</summary>
    [IgnoreMember]
    public bool HasSnapshot => Check?.Solving is not null || Refinement is not null;

    /// <summary>The state from which the analysis starts again, with what it has decided kept.</summary>
    public JobState WithoutSnapshot() =>
        this with
        {
            Check = Check is null ? null : Check with { Solving = null },
            Refinement = null,
        };
}

/// <param name="NextSolve">The graph is solved again once it has more states than this.</param>
/// <param name="SolvedLevel">How deep it was when it was last solved.</param>
/// <param name="NextCycleSolve">As <paramref name="NextSolve"/>, for the props that ask for fair cycles.</param>
/// <param name="NextGoalSearch">Likewise, for looking for the goals of invariants and their like.</param>
[MessagePackObject]
public sealed record CheckState(
    [property: Key(0)] PropertyState[] Properties,
    [property: Key(1)] long NextSolve,
    [property: Key(2)] long SolvedLevel,
    [property: Key(3)] SolveState? Solving,
    [property: Key(4)] long NextCycleSolve = 0,
    [property: Key(5)] long NextGoalSearch = 0
);

/// <param name="Result">The prop's entry in the job's JSON.</param>
/// <param name="IsSettled">False if it has no verdict yet, or if a shorter trace may still turn up.</param>
[MessagePackObject]
public sealed record PropertyState(
    [property: Key(0)] string Result,
    [property: Key(1)] bool IsSettled,
    [property: Key(2)] int Retries
);

/// <summary>The instruction that is next, or under way.</summary>
/// <param name="Pass">Which of the solve plans that one solving runs.</param>
/// <param name="Step">The place in that plan.</param>
/// <param name="Rounds">How many have been run so far, for the progress display.</param>
/// <param name="IsOnReplica">Whether the bits are those of the first shard's replica of the graph.</param>
[MessagePackObject]
public sealed record SolveState(
    [property: Key(0)] int Pass,
    [property: Key(1)] int Step,
    [property: Key(2)] long Rounds,
    [property: Key(3)] bool IsOnReplica = false
);

/// <param name="Runs">So many of the first walks have ended well.</param>
[MessagePackObject]
public sealed record SimulationState(
    [property: Key(0)] long Runs,
    [property: Key(1)] long Steps,
    [property: Key(2)] long Deadlocks,
    [property: Key(3)] double Seconds
);

/// <param name="Round">The next one to run.</param>
[MessagePackObject]
public sealed record RefinementState([property: Key(0)] long Round, [property: Key(1)] long Blocks);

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
