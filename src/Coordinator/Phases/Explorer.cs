using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Drives breadth-first exploration: wide levels as a round each, and runs of narrow ones through the scout.</summary>
internal sealed class Explorer(JobContext job)
{
    private const long FewestScouted = 4096;

    // A level is narrow if one core expands it in about the time of a barrier.
    private readonly int _narrow = job.Rounds.Placement.IsLocal ? 32 * job.Rounds.Shards : 16_384;
    private long _scouted = FewestScouted;

    public ExplorationState Now
    {
        get => job.State.Exploration;
        private set => job.State = job.State with { Exploration = value };
    }

    /// <summary>After a stop at the limit: the level up to which every run of this job has expanded, whatever its timing.</summary>
    public long CertainLevel => !Now.IsMidLevel && Now.States > HardLimit ? Now.Level - 1 : Now.Level;

    // Past this, the job stops even in the middle of a level.
    private long HardLimit =>
        long.CreateSaturating(((Int128)(job.Settings.MaxStates ?? long.MaxValue) * 2) + 1_000_000);

    /// <summary>Explores everything.</summary>
    /// <exception cref="RunTimeErrorException">A reachable state evaluates an error.</exception>
    public async Task CompleteAsync(long mostStates = long.MaxValue)
    {
        await AdvanceAsync(mostStates, long.MaxValue);
        if (Now.FaultyLevel is { } level)
            throw await new Tracer(job).ErrorAsync(level);
    }

    /// <summary>
    /// Explores up to the first end of a level at which there are more than <paramref name="states"/> states, or so many
    /// levels are expanded, or the first run-time error has shown. That place depends on the model alone.
    /// </summary>
    /// <exception cref="StateLimitException">The job's limit on states is passed.</exception>
    public async Task AdvanceAsync(long states, long levels, bool pastErrors = false)
    {
        var limit = job.Settings.MaxStates ?? long.MaxValue;
        if (Now.States == 0)
        {
            var seeds = (await job.SliceAsync(new Seed(job.Program.Seeds))).Reports.Sum(report => report!.States);
            Now = new ExplorationState { States = seeds, Width = seeds };
        }
        while (
            Now.IsMidLevel
            || (
                !Now.IsComplete && Now.States <= states && Now.Level < levels && (pastErrors || Now.FaultyLevel is null)
            )
        )
        {
            // A level is finished where that is affordable, so that the counts do not depend on timing.
            if (Now.States > (Now.IsMidLevel ? HardLimit : limit))
                throw new StateLimitException(limit);
            job.Activity = new Activity("exploring");
            await job.SafePointAsync();
            if (
                Now.IsMidLevel
                || Now.Width > _narrow
                || !job.Program.CanRunAhead
                || !await RunAheadAsync(Math.Min(states, limit), levels)
            )
                await ExpandAsync();
        }
        if (Now.States > HardLimit)
            throw new StateLimitException(limit);
    }

    private async Task ExpandAsync()
    {
        var tally = (await job.SliceAsync(new Expand(Now.Level))).Tally;
        var now = Counted(tally) with
        {
            Depth = tally.States > 0 ? Now.Level + 1 : Now.Depth,
            NextWidth = Now.NextWidth + tally.States,
            FaultyLevel = Now.FaultyLevel ?? (tally.Faults > 0 ? Now.Level : null),
            IsMidLevel = true,
        };
        Now =
            tally.Unfinished > 0
                ? now
                : now with
                {
                    Level = now.Level + 1,
                    Width = now.NextWidth,
                    NextWidth = 0,
                    IsMidLevel = false,
                };
    }

    private async Task<bool> RunAheadAsync(long states, long levels)
    {
        await job.RunAsync(new Gather(Now.Level), atomic: true);
        var result = await job.SliceAsync(
            new RunAhead(Now.Level, levels - Now.Level, Math.Min(_scouted, states - Now.States + 1), 2 * _narrow)
        );
        var expanded = result.Reports[0]!.Reply.As<long>()[0];
        if (expanded == 0)
            return false;
        // The scout cannot tell old states from new, so it earns a longer run only by finding new ones.
        _scouted = Math.Clamp(result.Tally.States * 2, FewestScouted, job.Rounds.Placement.IsLocal ? 1 << 17 : 1 << 19);
        var depth = Math.Max(Now.Depth, result.Tally.Depth);
        Now = Counted(result.Tally) with
        {
            Depth = depth,
            Level = Math.Min(Now.Level + expanded, depth + 1),
            Width = result.Tally.Count,
        };
        return true;
    }

    private ExplorationState Counted(Tally tally) =>
        Now with
        {
            States = Now.States + tally.States,
            Transitions = Now.Transitions + tally.Transitions,
            Deadlocks = Now.Deadlocks + tally.Deadlocks,
        };
}

/// <summary>The job has more states than <c>--max-states</c> allows.</summary>
internal sealed class StateLimitException(long limit)
    : Exception($"the limit of {Calculus.Text.Spelling.Count(limit, "state")} is passed")
{
    /// <summary>The verdicts that the graph so far allows.</summary>
    public List<PropertyResult>? Properties { get; set; }
}
