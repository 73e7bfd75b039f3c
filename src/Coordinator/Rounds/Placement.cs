using Akka.Actor;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>Where the shards of one epoch run.</summary>
/// <param name="Region">Delivers a <see cref="StartShard"/> to the worker that it names.</param>
internal sealed record Placement(IActorRef Region, IReadOnlyList<string> Workers, bool IsLocal)
{
    public static Placement Local(IActorRef region) => new(region, ["local"], IsLocal: true);

    public string WorkerOf(int shard) => Workers[shard % Workers.Count];
}

/// <summary>How long a job actor waits before it gives up on its shards.</summary>
/// <param name="Stall">With every shard answering, and none of them doing anything.</param>
/// <param name="Silence">With a shard not answering. Its loss is normally reported by the cluster long before.</param>
/// <param name="Failures">In a row, with no checkpoint between them.</param>
internal sealed record Patience(
    TimeSpan Probe,
    TimeSpan Stall,
    TimeSpan Start,
    TimeSpan Silence,
    TimeSpan Retry,
    int Failures
)
{
    public static readonly Patience Default = new(
        TimeSpan.FromSeconds(1),
        TimeSpan.FromSeconds(10),
        TimeSpan.FromSeconds(30),
        TimeSpan.FromMinutes(30),
        TimeSpan.FromMilliseconds(200),
        12
    );
}

/// <summary>The shards of this epoch cannot finish the round.</summary>
internal sealed class EpochFailedException(FailureKind kind, string reason, long round = 0) : Exception(reason)
{
    public FailureKind Kind { get; } = kind;

    public long Round { get; } = round;
}

/// <param name="Reports">By shard; null for one that the round did not involve.</param>
internal sealed record RoundResult(Tally Tally, RoundDone?[] Reports)
{
    public IEnumerable<byte[]?> Replies => Reports.Select(report => report?.Reply);
}
