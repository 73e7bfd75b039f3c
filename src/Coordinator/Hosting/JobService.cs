using System.Text.Json;
using Akka.Actor;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Messages;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Hosting;

internal sealed record MemberView(string Address, string Role, string Status, int Cores)
{
    public int Shards { get; init; }

    public long States { get; init; }

    public long Memory { get; init; }
}

internal sealed record ClusterView(List<MemberView> Members);

/// <summary>What stands behind the HTTP API: a job manager, here or on another coordinator, and the workers that it has.</summary>
internal abstract class JobService(JobArchive archive, int mostJobs, ILogger logger) : IJobHost
{
    private static readonly TimeSpan AskTime = TimeSpan.FromSeconds(1);

    private volatile Scheduler? _scheduler;

    public JobArchive Archive { get; } = archive;

    public bool IsService => true;

    public Patience Patience => Patience.Default;

    public abstract ActorSystem System { get; }

    /// <summary>Whether the node is in a state to accept jobs.</summary>
    public abstract bool IsUp { get; }

    public abstract int DefaultShards { get; }

    public abstract IEnumerable<MemberView> Members { get; }

    protected IActorRef Manager { get; set; } = ActorRefs.Nobody;

    protected Props ManagerProps => Props.Create(() => new JobManager(StartScheduler));

    public abstract Placement? Place();

    public virtual void Retire(IEnumerable<string> workers) { }

    public void Report(LogLevel level, string job, string text) => logger.Job(level, job, text);

    public void Nudge() => Manager.Tell(new Nudge(), ActorRefs.NoSender);

    public Task DrainAsync() => _scheduler?.HandOverAsync() ?? Task.CompletedTask;

    /// <summary>Empty while the manager is out of reach.</summary>
    public async Task<Dictionary<string, JobProgress>> ProgressAsync()
    {
        try
        {
            return IsUp
                ? JsonSerializer.Deserialize(
                    (await Manager.Ask<ProgressReport>(new AskProgress(), AskTime)).Json,
                    JobJson.Contract.DictionaryStringJobProgress
                )!
                : [];
        }
        catch (Exception e)
            when (e
                    is AskTimeoutException
                        or OperationCanceledException
                        or ArgumentException
                        or Akka.Pattern.IllegalStateException
                        or SchedulerException
            )
        {
            return [];
        }
    }

    public async Task<ClusterView> ClusterAsync()
    {
        var loads = (await ProgressAsync()).Values.SelectMany(p => p.Workers).ToLookup(w => w.Address);
        return new ClusterView([
            .. Members.Select(m =>
                m with
                {
                    Shards = loads[m.Address].Sum(w => w.Shards),
                    States = loads[m.Address].Sum(w => w.States),
                    Memory = loads[m.Address].Sum(w => w.Memory),
                }
            ),
        ]);
    }

    private Scheduler StartScheduler()
    {
        logger.Note("this node manages the jobs");
        return _scheduler = new Scheduler(this, mostJobs);
    }
}

/// <summary>A job manager with its shards in the same process, for <c>gvc serve</c>.</summary>
internal sealed class LocalService : JobService
{
    private readonly Placement _placement;

    public LocalService(ActorSystem system, IActorRef region, JobArchive archive, int mostJobs, ILogger logger)
        : base(archive, mostJobs, logger)
    {
        (System, _placement) = (system, Placement.Local(region));
        Manager = system.ActorOf(ManagerProps);
    }

    public override ActorSystem System { get; }

    public override bool IsUp => true;

    public override int DefaultShards => Environment.ProcessorCount;

    public override IEnumerable<MemberView> Members =>
        [new(_placement.Workers[0], "local", "up", Environment.ProcessorCount)];

    public override Placement Place() => _placement;
}
