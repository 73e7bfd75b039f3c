using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Journals;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Hosting;

/// <summary>
/// What the shards in one process share: its memory, its analyses, and for each running job the program and the budget.
/// </summary>
/// <param name="maxMemory">For all jobs together; null for a safe share of the machine.</param>
internal sealed class WorkerResources(long? maxMemory, Func<EventStore> store, IReadOnlyList<AnalysisFactory> analyses)
{
    private readonly Dictionary<Attempt, JobResources> _jobs = [];

    public MemoryBudget Memory { get; } = NewBudget(maxMemory ?? MemoryLimits.SafeShare(), parent: null);

    /// <summary>If the process runs just one job, and has compiled or loaded it itself: its program.</summary>
    public JobProgram? OnlyProgram { get; init; }

    /// <summary>For what does not fit in memory. Null for the usual place.</summary>
    public string? ScratchFolder { get; init; }

    public Func<EventStore> Store { get; } = store;

    public IReadOnlyList<AnalysisFactory> Analyses { get; } = analyses;

    /// <summary>The process has been asked to stop, and waits for its shards to be moved.</summary>
    public CancellationToken Leaving { get; init; }

    public bool HasShards
    {
        get
        {
            lock (_jobs)
                return _jobs.Count > 0;
        }
    }

    /// <summary>Every call needs a matching <see cref="Leave"/>.</summary>
    public JobResources Join(StartTeam start)
    {
        lock (_jobs)
        {
            if (!_jobs.TryGetValue(start.Attempt, out var job))
            {
                job = NewJob(start);
                _jobs[start.Attempt] = job;
                if (OnlyProgram is not null)
                    job.Program.SetResult(OnlyProgram);
            }

            job.Teams++;
            return job;
        }
    }

    public void Leave(Attempt attempt)
    {
        lock (_jobs)
        {
            var job = _jobs[attempt];
            job.Teams--;
            if (job.Teams > 0)
                return;

            _jobs.Remove(attempt);
            job.Scratch?.Dispose();
        }
    }

    private JobResources NewJob(StartTeam start)
    {
        var budget = NewBudget(start.MaxMemory ?? long.MaxValue, Memory);
        var folder = ScratchFolder ?? ScratchFolders.Usual;
        switch (start.Scratch)
        {
            case InScratch.Edges:
                return new JobResources(
                    budget,
                    new ScratchFiles(new ScratchFolder(folder, "edges"), budget, memoryFirst: 0)
                );
            case InScratch.Everything:
                var teams = new Teams(start.Shards, start.Cores);
                var here = teams.WorkerOf(start.Team);
                var spill = Spill.Within(
                    budget,
                    new ScratchFolder(folder, "states"),
                    teams.ShardsOn(here),
                    teams.CountOn(here)
                );
                return new JobResources(budget, spill.Files) { Spill = spill };
            default:
                return new JobResources(budget, scratch: null);
        }
    }

    private static MemoryBudget NewBudget(long bytes, MemoryBudget? parent) =>
        new(bytes, MemoryLimits.Reached(bytes), parent);
}

/// <summary>What the shards of one epoch of a job share within a process.</summary>
internal sealed class JobResources(MemoryBudget memory, ScratchFiles? scratch)
{
    private readonly string _atLimit = MemoryLimits.Reached(memory.Limit);

    public MemoryBudget Memory { get; } = memory;

    public ScratchFiles? Scratch { get; } = scratch;

    public Spill? Spill { get; init; }

    /// <summary>Completed by the one team in the process that is sent the program.</summary>
    public TaskCompletionSource<JobProgram> Program { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Teams { get; set; }

    /// <summary>
    /// For the ordinary objects of one slice of work, such as the code for a state or its derivations.
    /// </summary>
    public HeapAllowance NewAllowance() => new(MemoryLimits.LeftOf(Memory.Spare, taken: 0), _atLimit);
}
