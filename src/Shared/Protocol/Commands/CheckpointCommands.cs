using GlobalVars.Protocol.Ids;

namespace GlobalVars.Protocol.Commands;

/// <summary>What a checkpoint holds.</summary>
internal enum CheckpointScope
{
    /// <summary>The states that were added since its parent. They are written while other rounds go on.</summary>
    States,

    /// <summary>Also the solution or the partition, whole. No other round may run until that is written.</summary>
    StatesAndSnapshot,

    /// <summary>The same, while the solution is that of the replica.</summary>
    StatesAndReplicaSnapshot,
}

/// <param name="Place">A folder or a bucket. Null for the journal.</param>
internal sealed record CheckpointAddress(CheckpointId Id, string? Place);

/// <summary>
/// The first phase of a checkpoint: each shard starts to store its part. A paused round stays paused.
/// </summary>
internal sealed record Save(CheckpointAddress Checkpoint, CheckpointId? Parent, CheckpointScope Scope) : Command;

/// <summary>A shard replies with <see cref="StillSaving"/> or <see cref="SaveFailed"/>, unless it is done.</summary>
internal sealed record PollSave : Command;

/// <summary>The same, but the shard first gives up its save, and can take no other.</summary>
internal sealed record AbandonSave : Command;

internal sealed record StillSaving : Reply;

internal sealed record SaveFailed(string Reason) : Reply;

/// <summary>
/// After a round was broken off: a shard goes back to the states that it held when that round began. From then on it
/// runs only rounds without batches.
/// </summary>
internal sealed record Rewind(long Round) : Command;

/// <summary>
/// Loads a chain of checkpoints, oldest first. A shard may reply with <see cref="DamagedCheckpoint"/>.
/// </summary>
internal sealed record Restore(CheckpointAddress[] Chain, CheckpointScope Scope) : Command;

/// <param name="Place">In the chain.</param>
internal sealed record DamagedCheckpoint(int Place) : Reply;
