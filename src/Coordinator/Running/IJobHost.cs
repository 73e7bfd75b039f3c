using Akka.Actor;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Rounds;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Running;

/// <summary>What differs between running a job in one process and on a cluster.</summary>
internal interface IJobHost
{
    ActorSystem System { get; }

    /// <summary>First used when the job is first stored.</summary>
    JobArchive Archive { get; }

    /// <summary>Whether jobs come from the queue, and are picked up again without anyone asking.</summary>
    bool IsService { get; }

    Patience Patience { get; }

    /// <summary>Where new shards would go now. Null while there is no worker.</summary>
    Placement? Place();

    /// <summary>Leaves these workers out of later placements.</summary>
    void Retire(IEnumerable<string> workers);

    void Report(LogLevel level, string job, string text);
}

internal enum StopReason
{
    None,
    Interrupt,
    Cancel,

    /// <summary>The coordinator is leaving. The job stays queued for the next.</summary>
    HandOver,

    /// <summary>A worker has joined or is leaving. The job goes on in a new epoch.</summary>
    Move,
}

/// <summary>Thrown at a safe point, to leave the phases.</summary>
internal sealed class StopException(StopReason reason)
    : Exception(reason == StopReason.Cancel ? "cancelled" : "interrupted")
{
    public StopReason Reason { get; } = reason;
}
