using Akka.Actor;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>A worker, and what it has for all jobs together.</summary>
internal sealed record WorkerOffer(string Id, int Cores, long Memory = long.MaxValue);

/// <summary>Where the shards of one epoch may run.</summary>
/// <param name="Region">Delivers a <see cref="Protocol.Messages.StartTeam"/> to the worker that it names.</param>
internal sealed record Placement(IActorRef Region, IReadOnlyList<WorkerOffer> Workers, bool IsLocal)
{
    /// <summary>Whether the shards share the program with the coordinator, and so need no copy of it.</summary>
    public bool HasProgram { get; init; }

    /// <summary>The place that the nodes have for the bulk of checkpoints. Null leaves that to each job.</summary>
    public string? Checkpoints { get; init; }

    public static Placement Local(IActorRef region) =>
        new(region, [new WorkerOffer("local", Environment.ProcessorCount)], IsLocal: true);
}
