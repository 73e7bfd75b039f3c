using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Protocol.Messages;

/// <param name="Round">Counts from 1 in each epoch.</param>
/// <param name="Milliseconds">After this time a round that can pause does so, and reports itself unfinished.</param>
internal sealed record BeginRound(Attempt Attempt, long Round, Command Command, int Milliseconds) : IJobMessage;

/// <summary>
/// Records from one shard's kernel to another's. The sender keeps the memory intact until it has the ack.
/// </summary>
/// <param name="Sequence">Counts from 0 for each pair of shards in an epoch.</param>
/// <param name="Data">Ends in <see cref="Padding"/> spare bytes, so that a record can be read as whole words.</param>
internal sealed record Batch(Attempt Attempt, long Round, ShardId From, long Sequence, ReadOnlyMemory<byte> Data)
    : IJobMessage
{
    public const int Padding = sizeof(ulong);
}

/// <summary>Gives the sender of a batch its credit back.</summary>
/// <param name="Tally">If the batch woke a shard that had already reported: what that shard has counted since.</param>
internal sealed record BatchAck(Attempt Attempt, ShardId From, long Sequence, Tally? Tally) : IJobMessage;

/// <summary>The shard has no work left, and all its batches, with all the work that they caused, are done.</summary>
/// <param name="States">All that the shard holds.</param>
/// <param name="Memory">The bytes that it has charged to the budget.</param>
internal sealed record RoundDone(
    Attempt Attempt,
    long Round,
    ShardId Shard,
    Tally Tally,
    Reply? Reply,
    long States,
    long Memory,
    bool WorkerIsLeaving
) : IJobMessage;
