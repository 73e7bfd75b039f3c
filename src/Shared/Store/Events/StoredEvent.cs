using GlobalVars.Protocol.Ids;
using MessagePack;

namespace GlobalVars.Store.Events;

/// <summary>
/// Anything in the journal. Tags and keys are the stored format: add new ones, and never change or reuse one.
/// </summary>
[Union(0, typeof(NameClaimed))]
[Union(1, typeof(JobCreated))]
[Union(2, typeof(JobQueued))]
[Union(3, typeof(EpochStarted))]
[Union(4, typeof(CheckpointCommitted))]
[Union(5, typeof(CheckpointDiscarded))]
[Union(6, typeof(JobStopped))]
[Union(7, typeof(Chunk))]
[Union(8, typeof(Flag))]
[Union(9, typeof(ProgramReplaced))]
public abstract record StoredEvent;

[MessagePackObject]
public sealed record NameClaimed([property: Key(0)] string Job) : StoredEvent;

[MessagePackObject]
public sealed record JobCreated([property: Key(0)] JobDefinition Definition, [property: Key(1)] JobSettings Settings)
    : StoredEvent;

/// <summary>The job waits for a cluster to run it.</summary>
[MessagePackObject]
public sealed record JobQueued([property: Key(0)] JobSettings Settings) : StoredEvent;

/// <summary>From here on only <paramref name="Owner"/> may write the job's events.</summary>
/// <param name="IsRecovery">The epoch before ended in a failure.</param>
/// <param name="Workers">How many there were to choose from. Zero if that was not kept.</param>
/// <param name="Scratch">The number of the <see cref="Protocol.Messages.InScratch"/> that it has.</param>
[MessagePackObject]
public sealed record EpochStarted(
    [property: Key(0)] int Epoch,
    [property: Key(1)] string Owner,
    [property: Key(2)] JobSettings Settings,
    [property: Key(3)] bool OnCluster,
    [property: Key(4)] bool IsRecovery,
    [property: Key(5)] int Workers = 0,
    [property: Key(6)] int Scratch = 0
) : StoredEvent;

/// <summary>
/// The second phase of a checkpoint: every shard has stored what it added since <paramref name="Parent"/>.
/// </summary>
/// <param name="Seconds">For how long the job has run by then, in all its epochs.</param>
/// <param name="Place">Where the shards have stored it. Null for the journal.</param>
[MessagePackObject]
public sealed record CheckpointCommitted(
    [property: Key(0)] CheckpointId Id,
    [property: Key(1)] CheckpointId? Parent,
    [property: Key(2)] JobState State,
    [property: Key(3)] DateTime Time,
    [property: Key(4)] double Seconds = 0,
    [property: Key(5)] string? Place = null
) : StoredEvent;

/// <summary>The checkpoint is damaged, and neither it nor one built on it is used again.</summary>
[MessagePackObject]
public sealed record CheckpointDiscarded([property: Key(0)] CheckpointId Id) : StoredEvent;

/// <summary>The job runs from its next program, and no earlier checkpoint is used again.</summary>
[MessagePackObject]
public sealed record ProgramReplaced : StoredEvent;

/// <param name="Result">The JSON object that <c>--json</c> prints.</param>
/// <param name="OutputEpoch">The epoch that put the output file in the store, if one did.</param>
[MessagePackObject]
public sealed record JobStopped([property: Key(0)] string Result, [property: Key(1)] int? OutputEpoch) : StoredEvent;

/// <summary>A piece of a byte stream. A stream without its last piece is damaged.</summary>
[MessagePackObject]
public sealed record Chunk([property: Key(0)] ReadOnlyMemory<byte> Bytes, [property: Key(1)] bool IsLast) : StoredEvent;

/// <summary>Makes its stream exist, which is all that it says.</summary>
[MessagePackObject]
public sealed record Flag : StoredEvent;
