namespace GlobalVars.Protocol.Commands;

/// <summary>
/// The shards take the random walks with the numbers from one up to another between them, each its own in order. A
/// shard stops at its first that fails, and replies with <see cref="Walked"/>. The tally has the steps and deadlocks.
/// </summary>
internal sealed record TakeWalks(long Seed, long Depth, long First, long End) : Command;

/// <param name="Next">The first of the shard's walks that has not ended well. It may lie past the last.</param>
/// <param name="HasFailed">Whether that one has ended.</param>
internal sealed record Walked(long Next, bool HasFailed) : Reply;
