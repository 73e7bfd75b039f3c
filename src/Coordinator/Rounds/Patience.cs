namespace GlobalVars.Coordinator.Rounds;

/// <summary>How long a job waits before it gives up on its shards.</summary>
/// <param name="Probe">Between two looks at the shards.</param>
/// <param name="Stall">With every shard answering, and none of them doing anything.</param>
/// <param name="Start">For the shards to be started.</param>
/// <param name="Silence">With a shard not answering. Its loss is normally reported by the cluster long before.</param>
/// <param name="Retry">Before another epoch. It grows with the failures.</param>
/// <param name="Failures">In a row, with no checkpoint between them.</param>
/// <param name="Stop">For a job that is asked to stop to come to a point where it can take a checkpoint.</param>
/// <param name="Regroup">The least that a recovery waits for as many workers as the job had.</param>
internal sealed record Patience(
    TimeSpan Probe,
    TimeSpan Stall,
    TimeSpan Start,
    TimeSpan Silence,
    TimeSpan Retry,
    int Failures,
    TimeSpan Stop,
    TimeSpan Regroup
)
{
    public static readonly Patience Default = new(
        Probe: TimeSpan.FromSeconds(1),
        Stall: TimeSpan.FromSeconds(10),
        Start: TimeSpan.FromSeconds(30),
        Silence: TimeSpan.FromMinutes(30),
        Retry: TimeSpan.FromMilliseconds(200),
        Failures: 12,
        Stop: TimeSpan.FromMilliseconds(500),
        Regroup: TimeSpan.FromSeconds(5)
    );
}
