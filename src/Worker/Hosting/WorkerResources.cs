using GlobalVars.Calculus.Storage;
using GlobalVars.Protocol;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Hosting;

/// <summary>What the shards in one process share: its memory, and for each running job the program and the job's budget.</summary>
/// <param name="maxMemory">For all jobs together; null for a safe share of the machine.</param>
internal sealed class WorkerResources(long? maxMemory, Func<EventStore> store)
{
    private readonly Dictionary<Attempt, JobResources> _jobs = [];

    public MemoryBudget Memory { get; } = Budget(maxMemory ?? MemoryBudget.SafeShare(), null);

    public Func<EventStore> Store { get; } = store;

    /// <summary>The process has been asked to stop, and waits for its shards to be moved.</summary>
    public bool IsLeaving { get; set; }

    public bool HasShards
    {
        get
        {
            lock (_jobs)
                return _jobs.Count > 0;
        }
    }

    /// <summary>Every call needs a matching <see cref="Leave"/>.</summary>
    public JobResources Join(StartShard start)
    {
        lock (_jobs)
        {
            if (!_jobs.TryGetValue(start.Attempt, out var job))
                _jobs[start.Attempt] = job = new JobResources(Budget(start.MaxMemory ?? long.MaxValue, Memory));
            job.Shards++;
            return job;
        }
    }

    public void Leave(Attempt attempt)
    {
        lock (_jobs)
        {
            if (--_jobs[attempt].Shards == 0)
                _jobs.Remove(attempt);
        }
    }

    private static MemoryBudget Budget(long bytes, MemoryBudget? parent) =>
        new(bytes, $"the memory limit of {Sizes.Format(bytes)} is reached", parent);
}

internal sealed class JobResources(MemoryBudget memory)
{
    public MemoryBudget Memory { get; } = memory;

    /// <summary>Completed by the one shard in the process that is sent the program.</summary>
    public TaskCompletionSource<JobProgram> Program { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Shards { get; set; }
}
