using Akka.Actor;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Phases;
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

    /// <summary>All that a job may have, in the order in which they run.</summary>
    IReadOnlyList<PhaseFactory> Phases { get; }

    /// <summary>Where new shards would go now. Null while there is no worker.</summary>
    Placement? Place();

    /// <summary>Leaves these workers out of later placements.</summary>
    void Retire(IEnumerable<string> workers);

    void Report(LogLevel level, string job, string text);
}
