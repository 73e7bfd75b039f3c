using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Protocol.Messages;

/// <summary>A command, and the shards of one team that are to run it.</summary>
internal sealed record Order(Command Command, ShardId[] Shards);

/// <param name="Round">Counts from 1 in each epoch.</param>
/// <param name="Milliseconds">After this time a round that can pause does so, and reports itself unfinished.</param>
internal sealed record BeginRound(Attempt Attempt, long Round, Order[] Orders, int Milliseconds) : IJobMessage;

/// <summary>
/// Parcels of records from one team to another. The sender keeps the memory intact until it has the ack.
/// </summary>
/// <param name="Sequence">Counts from 0 for each pair of teams in an epoch.</param>
/// <param name="Data">Ends in <see cref="Padding"/> spare bytes, so that a record can be read as whole words.</param>
internal sealed record Batch(Attempt Attempt, long Round, TeamId From, long Sequence, ReadOnlyMemory<byte> Data)
    : IJobMessage
{
    public const int Padding = sizeof(ulong);
}

/// <summary>Gives the sender of a batch its credit back.</summary>
/// <param name="Tally">If the batch woke a team that had already reported: what that team has counted since.</param>
internal sealed record BatchAck(Attempt Attempt, TeamId From, long Sequence, Tally? Tally) : IJobMessage;

/// <param name="States">All that the shard holds.</param>
/// <param name="Memory">The bytes that it has charged to the budget.</param>
internal sealed record ShardReport(ShardId Shard, Reply? Reply, long States, long Memory);

/// <summary>The team has no work left, and all its batches, with all the work that they caused, are done.</summary>
/// <param name="Reports">Of the shards that had an order.</param>
/// <param name="Headroom">The memory that the job can still take on this worker, as a multiple of what it has.</param>
internal sealed record RoundDone(
    Attempt Attempt,
    long Round,
    TeamId Team,
    Tally Tally,
    ShardReport[] Reports,
    bool WorkerIsLeaving,
    double Headroom
) : IJobMessage;
