using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>A message that may cross between nodes. Only types registered in <see cref="WireSerializer"/> do.</summary>
public interface IWireMessage;

/// <summary>One attempt at running a job. Every recovery raises the epoch, and messages of any other epoch are ignored.</summary>
/// <param name="Job">The job's unique id, which unlike its name is never used again.</param>
[MessagePackObject]
public sealed record Attempt([property: Key(0)] string Job, [property: Key(1)] int Epoch);

public interface IJobMessage : IWireMessage
{
    Attempt Attempt { get; }
}

/// <summary>Asks for an empty shard on the given worker. It is repeated until answered.</summary>
/// <param name="MaxMemory">For all of the job's shards on one worker together; null leaves it to the worker.</param>
[MessagePackObject]
public sealed record StartShard(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] int Shard,
    [property: Key(2)] int Shards,
    [property: Key(3)] string Worker,
    [property: Key(4)] long? MaxMemory
) : IJobMessage;

[MessagePackObject]
public sealed record ShardStarted(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] int Shard,
    [property: Key(2)] string Path
) : IJobMessage;

/// <summary>Gives a shard the paths of all shards. Only the first shard on each worker is sent the program.</summary>
[MessagePackObject]
public sealed record MeetPeers(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] string[] Paths,
    [property: Key(2)] byte[]? Program
) : IJobMessage;

/// <param name="Milliseconds">After this time a round that can pause does so, and reports itself unfinished.</param>
[MessagePackObject]
public sealed record BeginRound(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] long Round,
    [property: Key(2)] Command Command,
    [property: Key(3)] int Milliseconds
) : IJobMessage;

/// <summary>Records from one shard's kernel to another's. The sender keeps the memory intact until it has the ack.</summary>
/// <param name="Sequence">Counts from 0 for each pair of shards in an epoch.</param>
/// <param name="Data">Ends in <see cref="Padding"/> spare bytes, so that a record can be read as whole words.</param>
[MessagePackObject]
public sealed record Batch(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] long Round,
    [property: Key(2)] int From,
    [property: Key(3)] long Sequence,
    [property: Key(4)] ReadOnlyMemory<byte> Data
) : IJobMessage
{
    public const int Padding = 8;
}

/// <summary>Returns a credit. If the batch woke a shard that had already reported, it carries what that shard has counted since.</summary>
[MessagePackObject]
public sealed record BatchAck(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] int From,
    [property: Key(2)] long Sequence,
    [property: Key(3)] Tally? Tally
) : IJobMessage;

/// <summary>The shard has no work left, and all its batches, with all the work that they caused, are done.</summary>
[MessagePackObject]
public sealed record RoundDone(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] long Round,
    [property: Key(2)] int Shard,
    [property: Key(3)] Tally Tally,
    [property: Key(4)] byte[]? Reply,
    [property: Key(5)] long States,
    [property: Key(6)] long Memory,
    [property: Key(7)] bool WorkerIsLeaving
) : IJobMessage;

public enum FailureKind
{
    /// <summary>The shard is gone or broken. Another epoch may succeed.</summary>
    Crash,

    /// <summary>A resource ran out. What the shard held when the round began is intact.</summary>
    Limit,

    /// <summary>The store cannot be reached or written.</summary>
    Store,
}

[MessagePackObject]
public sealed record ShardFailed(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] long Round,
    [property: Key(2)] FailureKind Kind,
    [property: Key(3)] string Reason
) : IJobMessage;

/// <summary>Sent while a round is open, to tell a slow round from one that has lost a message.</summary>
[MessagePackObject]
public sealed record Probe([property: Key(0)] Attempt Attempt, [property: Key(1)] long Number) : IJobMessage;

/// <param name="Activity">Grows with every slice of work and every batch or ack taken in.</param>
[MessagePackObject]
public sealed record ProbeReply(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] long Number,
    [property: Key(2)] int Shard,
    [property: Key(3)] long Activity
) : IJobMessage;

[MessagePackObject]
public sealed record ReleaseShard([property: Key(0)] Attempt Attempt) : IJobMessage;
