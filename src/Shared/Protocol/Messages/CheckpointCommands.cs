using GlobalVars.Protocol.Events;
using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>The first phase of a checkpoint: each shard starts to store what it has added since the parent. A paused round stays paused.</summary>
/// <param name="WithSnapshot">Also stores the fixpoint or refinement data, and then no other round may run until it is done.</param>
[MessagePackObject]
public sealed record Save(
    [property: Key(0)] CheckpointId Id,
    [property: Key(1)] CheckpointId? Parent,
    [property: Key(2)] bool WithSnapshot
) : Command;

/// <summary><see cref="Tally.Count"/> is the number of shards that are still saving. One that failed replies with the reason.</summary>
[MessagePackObject]
public sealed record PollSave : Command;

/// <summary>After a limit has broken off a round: from now on a shard saves what it held when that round began.</summary>
[MessagePackObject]
public sealed record Rewind([property: Key(0)] long Round) : Command;

/// <summary>Loads a chain of checkpoints, oldest first. A shard that finds one damaged replies with its place in the chain.</summary>
[MessagePackObject]
public sealed record Restore([property: Key(0)] CheckpointId[] Chain, [property: Key(1)] bool WithSnapshot) : Command;
