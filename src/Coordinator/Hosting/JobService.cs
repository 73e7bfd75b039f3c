using System.Text.Json;
using Akka.Actor;
using Akka.Pattern;
using GlobalVars.Clustering.Actors;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Messages;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Hosting;

/// <summary>What a service is made from.</summary>
/// <param name="MostJobs">That run at once.</param>
/// <param name="MaxMemory">The limit of the node itself, if it has one.</param>
/// <param name="ScratchFolder">Null for the usual place.</param>
/// <param name="Checkpoints">The place for their bulk, if the node has one.</param>
internal sealed record ServiceSetup(
    JobArchive Archive,
    IReadOnlyList<PhaseFactory> Phases,
    int MostJobs,
    ILogger Logger,
    long? MaxMemory,
    string? ScratchFolder = null,
    string? Checkpoints = null
);

/// <summary>What stands behind the HTTP API: a job manager, here or on another coordinator, and its workers.</summary>
internal abstract class JobService(ServiceSetup setup) : IJobHost
{
    private static readonly TimeSpan AskTime = TimeSpan.FromSeconds(1);

    // Only on the node that runs the manager.
    private volatile Scheduler? _scheduler;

    public JobArchive Archive => setup.Archive;

    public IReadOnlyList<PhaseFactory> Phases => setup.Phases;

    public long? MaxMemory => setup.MaxMemory;

    public string? ScratchFolder => setup.ScratchFolder;

    public bool IsService => true;

    public Patience Patience => Patience.Default;

    public abstract ActorSystem System { get; }

    /// <summary>Whether the node is in a state to accept jobs.</summary>
    public abstract bool IsUp { get; }

    public abstract int DefaultShards { get; }

    public abstract IEnumerable<MemberView> Members { get; }

    protected string? Checkpoints => setup.Checkpoints;

    protected ILogger Logger => setup.Logger;

    protected IActorRef Manager { get; set; } = ActorRefs.Nobody;

    protected Props ManagerProps => Props.Create(() => new JobManager(StartScheduler));

    public abstract Placement? Place();

    public virtual void Retire(IEnumerable<string> workers) { }

    public void Report(LogLevel level, string job, string text) => setup.Logger.Job(level, job, text);

    public void Nudge() => Manager.Tell(new Nudge(), ActorRefs.NoSender);

    public Task DrainAsync() => _scheduler?.HandOverAsync() ?? Task.CompletedTask;

    /// <summary>By job id. Empty while the manager is out of reach.</summary>
    public async Task<Dictionary<string, JobProgress>> ProgressAsync()
    {
        try
        {
            if (!IsUp)
                return [];

            var report = await Manager.Ask<ProgressReport>(new AskProgress(), AskTime);
            return JsonSerializer.Deserialize(report.Json, StoredJson.Contract.DictionaryStringJobProgress)!;
        }
        catch (Exception e) when (IsOutOfReach(e))
        {
            return [];
        }
    }

    public async Task<ClusterView> ClusterAsync()
    {
        var jobs = await ProgressAsync();
        var loads = jobs.Values.SelectMany(job => job.Workers).ToLookup(load => load.Address);

        MemberView WithLoad(MemberView member) =>
            member with
            {
                Shards = loads[member.Address].Sum(load => load.Shards),
                States = loads[member.Address].Sum(load => load.States),
                Memory = loads[member.Address].Sum(load => load.Memory),
            };

        return new ClusterView([.. Members.Select(WithLoad)]);
    }

    // All but the first come from asking within an actor system that is shutting down.
    private static bool IsOutOfReach(Exception e) =>
        e
            is AskTimeoutException
                or OperationCanceledException
                or ArgumentException
                or IllegalStateException
                or SchedulerException;

    private Scheduler StartScheduler()
    {
        setup.Logger.Note("this node manages the jobs");
        return _scheduler = new Scheduler(this, setup.MostJobs);
    }
}
