using System.Diagnostics;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Explore;

/// <summary>What exploration does after a level in which a state evaluates a run-time error.</summary>
internal enum AtFault
{
    Stop,
    GoOn,
}

/// <summary>
/// Exploration stops at the first end of a level with more than so many states, or so many levels expanded.
/// </summary>
internal sealed record Horizon(long States, long Levels, AtFault AtFault);

/// <summary>
/// Drives breadth-first exploration: wide levels as a round each, and runs of narrow ones through the scout.
/// </summary>
internal sealed class Explorer(JobContext job)
{
    // A level is narrow if the scout is done with it about as soon as all shards would be, with their barrier. Locally
    // that depends on what a state costs, which each run of the scout measures.
    private const double NarrowLevelSeconds = 800e-6;
    private const int LeastNarrowPerShard = 32;
    private const int MostNarrowLocally = 8_192;
    private const int NarrowOnCluster = 16_384;

    // Bounds on the states in one run of the scout.
    private const long FewestScouted = 4096;
    private const long MostScoutedLocally = 1 << 17;
    private const long MostScoutedOnCluster = 1 << 19;

    // How far a level may run past twice --max-states.
    private const long LimitSlack = 1_000_000;

    private readonly bool _isLocal = job.Rounds.Placement.IsLocal;
    private readonly long _limit = job.Settings.MaxStates ?? long.MaxValue;
    private long _statesToScout = FewestScouted;
    private double _secondsPerScouted = NarrowLevelSeconds;

    // A bound on that of the level before, if it is known.
    private long _lastWidth = long.MaxValue;

    /// <summary>
    /// After a stop at the limit: the level up to which every run of this job has expanded, whatever its timing.
    /// </summary>
    public long CertainLevel => !Now.IsMidLevel && Now.States > HardLimit ? Now.Level - 1 : Now.Level;

    private ExplorationState Now
    {
        get => job.State.Exploration;
        set => job.State = job.State with { Exploration = value };
    }

    private int NarrowWidth => _isLocal ? NarrowLocally : NarrowOnCluster;

    private int NarrowLocally =>
        Math.Max(
            Math.Min(LeastNarrowPerShard * job.Sharding.Count, NarrowOnCluster),
            (int)Math.Min(MostNarrowLocally, NarrowLevelSeconds / _secondsPerScouted)
        );

    // Past this, the job stops even in the middle of a level.
    private long HardLimit => long.CreateSaturating(((Int128)_limit * 2) + LimitSlack);

    /// <summary>Explores up to the horizon, or to the end. That place depends on the model alone.</summary>
    /// <exception cref="StateLimitException">The job's limit on states is passed.</exception>
    public async Task AdvanceAsync(Horizon horizon)
    {
        if (Now.States == 0)
            await SeedAsync();

        while (Now.IsMidLevel || !HasReached(horizon))
        {
            // A level is finished where that is affordable, so that the counts do not depend on timing.
            if (Now.States > (Now.IsMidLevel ? HardLimit : _limit))
                throw new StateLimitException(_limit);

            job.Activity = new JobActivity("exploring");
            await job.Epoch.SafePointAsync();

            var isNarrow = !Now.IsMidLevel && Now.Width <= NarrowWidth;
            var hasRunAhead = isNarrow && job.Program.CanExpandAnywhere && await TryRunAheadAsync(horizon);
            if (!hasRunAhead)
                await ExpandSliceAsync();
        }

        if (Now.States > HardLimit)
            throw new StateLimitException(_limit);
    }

    private bool HasReached(Horizon horizon) =>
        Now.IsComplete
        || Now.States > horizon.States
        || Now.Level >= horizon.Levels
        || (Now.FaultyLevel is not null && horizon.AtFault == AtFault.Stop);

    private async Task SeedAsync()
    {
        var seeded = await job.RunSliceAsync(new Seed(job.Program.Seeds));
        Now = new ExplorationState { States = seeded.States, Width = seeded.States };
    }

    private async Task ExpandSliceAsync()
    {
        var slice = await job.RunSliceAsync(new Expand(Now.Level));
        var tally = slice.Tally;
        var midLevel = Plus(tally) with
        {
            Depth = tally.States > 0 ? Now.Level + 1 : Now.Depth,
            NextWidth = Now.NextWidth + tally.States,
            FaultyLevel = Now.FaultyLevel ?? (tally.FaultyStates > 0 ? Now.Level : null),
            IsMidLevel = true,
        };
        _lastWidth = Now.Width;
        Now = slice.IsFinished ? AtNextLevel(midLevel) : midLevel;
    }

    private static ExplorationState AtNextLevel(ExplorationState state) =>
        state with
        {
            Level = state.Level + 1,
            Width = state.NextWidth,
            NextWidth = 0,
            IsMidLevel = false,
        };

    // False if the scout left even the first level to an ordinary round.
    private async Task<bool> TryRunAheadAsync(Horizon horizon)
    {
        var statesToPassBound = Math.Min(horizon.States, _limit) - Now.States + 1;
        var run = new RunAhead(
            Now.Level,
            MostLevels: horizon.Levels - Now.Level,
            MostStates: Math.Min(_statesToScout, statesToPassBound),
            MostWidth: 2 * NarrowWidth
        );
        await job.RunAtomicallyAsync(new Gather(Now.Level, States: run.MostStates + (4 * Now.Width)));
        if (_lastWidth <= 4 * NarrowWidth)
            await job.RunAtomicallyAsync(new GatherBehind(Now.Level));

        var started = Stopwatch.GetTimestamp();
        var result = await job.RunSliceAsync(run);
        var expandedLevels = result.Replies<RanAhead>().First().ExpandedLevels;
        if (expandedLevels == 0)
            return false;

        _lastWidth = run.MostWidth;

        // The scout cannot tell old states from new, so it earns a longer run only by finding new ones.
        var tally = result.Tally;
        _statesToScout = Math.Clamp(
            tally.States * 2,
            FewestScouted,
            _isLocal ? MostScoutedLocally : MostScoutedOnCluster
        );

        // One slow run may be a pause of the machine, so the estimate rises only by steps.
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds / Math.Max(1, tally.States);
        _secondsPerScouted = Math.Min(seconds, 1.5 * _secondsPerScouted);

        // Its last levels may have held old states only, and are then no levels of the graph.
        var depth = Math.Max(Now.Depth, tally.DeepestLevel);
        Now = Plus(tally) with
        {
            Depth = depth,
            Level = Math.Min(Now.Level + expandedLevels, depth + 1),
            Width = tally.UnexpandedStates,
        };
        return true;
    }

    private ExplorationState Plus(Tally tally) =>
        Now with
        {
            States = Now.States + tally.States,
            Transitions = Now.Transitions + tally.Transitions,
            Deadlocks = Now.Deadlocks + tally.Deadlocks,
        };
}
