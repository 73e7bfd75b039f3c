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
    // What a team takes whatever the limit.
    private const long BytesPerTeam = 512 << 10;
    private const int SparingPart = 4;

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

    /// <summary>For a job that has met a memory limit here. Empty if that is the job's own.</summary>
    public Holding[] HoldingsBeside(Attempt attempt)
    {
        const int TinyPart = 32;
        lock (_jobs)
        {
            if (_jobs[attempt].Memory.OwnSpare <= Memory.Spare)
                return [];

            var holdings = _jobs
                .GroupBy(job => job.Key.Job)
                .Select(epochs => new Holding(epochs.Key, epochs.Sum(each => each.Value.Memory.Used)));
            return [.. holdings.Where(each => each.Job == attempt.Job || each.Bytes >= Memory.Limit / TinyPart)];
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
                    new ScratchFiles(new ScratchFolder(folder, "edges", budget.Limit), budget, memoryFirst: 0)
                );
            case InScratch.Everything or InScratch.EverythingSparingly:
                var teams = new Teams(start.Shares);
                var here = teams.WorkerOf(start.Team);
                var spare = Math.Max(0, budget.Spare - (teams.CountOn(here) * BytesPerTeam));
                var bytes = start.Scratch == InScratch.Everything ? spare : spare / SparingPart;
                var spill = Spill.Within(
                    bytes,
                    budget,
                    new ScratchFolder(folder, "states", budget.Limit),
                    start.Shares[here].Shards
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
