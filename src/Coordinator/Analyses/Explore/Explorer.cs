using System.Diagnostics;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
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
/// Drives breadth-first exploration: wide levels as a round each, and runs of narrow ones through scouts.
/// </summary>
internal sealed class Explorer(JobContext job)
{
    // How far a level may run past twice --max-states.
    private const long LimitSlack = 1_000_000;

    private const int SeedWordsPerRound = 1 << 16;

    // Between two settlings, for each state that a core has on disk: about ten times what searching it takes.
    private const double SecondsToExpandPerState = 100e-9;

    private readonly long _limit = job.Settings.MaxStates ?? long.MaxValue;
    private readonly ScoutingPlan _plan = new(
        job.Sharding.Count,
        job.Rounds.Teams.BusyCores,
        job.Rounds.Placement.IsLocal
    );

    // A bound on that of the level before, if it is known.
    private long _lastWidth = long.MaxValue;

    /// <summary>
    /// After a stop at the limit: the level up to which every run of this job has expanded, whatever its timing.
    /// </summary>
    public long CertainLevel => !Now.IsMidLevel && Now.States > HardLimit ? Now.Level - 1 : Now.Level;

    /// <summary>Whether <see cref="AdvanceAsync"/> is under way, or was when it threw.</summary>
    public bool IsAdvancing { get; private set; }

    private ExplorationState Now
    {
        get => job.State.Exploration;
        set => job.State = job.State with { Exploration = value };
    }

    // Past this, the job stops even in the middle of a level.
    private long HardLimit => long.CreateSaturating(((Int128)_limit * 2) + LimitSlack);

    /// <summary>Explores up to the horizon, or to the end. That place depends on the model alone.</summary>
    /// <exception cref="StateLimitException">The job's limit on states is passed.</exception>
    public async Task AdvanceAsync(Horizon horizon)
    {
        IsAdvancing = true;
        if (Now.States == 0)
            await SeedAsync();

        while (Now.IsMidLevel || !HasReached(horizon))
        {
            // A level is finished where that is affordable, so that the counts do not depend on timing.
            if (Now.States > (Now.IsMidLevel ? HardLimit : _limit))
                throw new StateLimitException(_limit);

            job.Activity = JobActivity.Exploring;
            await job.Epoch.SafePointAsync();

            var isNarrow = !Now.IsMidLevel && Now.Width <= _plan.NarrowWidth;
            var hasRunAhead = isNarrow && job.Program.CanExpandAnywhere && await TryRunAheadAsync(horizon);
            if (!hasRunAhead)
                await ExpandSliceAsync();
        }

        if (Now.States > HardLimit)
            throw new StateLimitException(_limit);

        IsAdvancing = false;
    }

    private bool HasReached(Horizon horizon) =>
        Now.IsComplete
        || Now.States > horizon.States
        || Now.Level >= horizon.Levels
        || (Now.FaultyLevel is not null && horizon.AtFault == AtFault.Stop);

    private async Task SeedAsync()
    {
        var seeds = await job.ComputeAsync(() => job.Program.Seeds);
        var states = 0L;
        foreach (var some in seeds.Chunk(Math.Max(1, SeedWordsPerRound / seeds[0].Length)))
            states = (await job.RunSliceAsync(new Seed(some))).States;

        Now = new ExplorationState { States = states, Width = states };
    }

    private async Task ExpandSliceAsync()
    {
        var slice = await (
            job.Rounds.Scratch >= InScratch.Everything
                ? ExpandAndSettleAsync()
                : job.RunSliceAsync(new Expand(Now.Level))
        );
        var tally = slice.Tally;
        AddCoverage(tally);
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

    // Settling reads the disk, so many slices share it. Meanwhile the job's state is that from before the first.
    private async Task<RoundResult> ExpandAndSettleAsync()
    {
        var seconds = SecondsToExpandPerState * Now.States / job.Rounds.Teams.BusyCores;
        var clock = Stopwatch.StartNew();
        var expand = new Expand(Now.Level, IsDeferred: true);
        var expanded = await job.RunWhileAsync(expand, () => clock.Elapsed.TotalSeconds < seconds);
        expanded.Tally.Add((await job.RunSliceAsync(new Settle(Now.Level))).Tally);
        return expanded;
    }

    private static ExplorationState AtNextLevel(ExplorationState state) =>
        state with
        {
            Level = state.Level + 1,
            Width = state.NextWidth,
            NextWidth = 0,
            IsMidLevel = false,
        };

    // False if the scouts left even the first level to an ordinary round.
    private async Task<bool> TryRunAheadAsync(Horizon horizon)
    {
        var run = NextRun(horizon);
        await job.RunAtomicallyAsync(new Gather(Now.Level, run.Scouts, States: run.MostStates + (4 * Now.Width)));
        if (_lastWidth <= 4 * _plan.NarrowWidth)
            await job.RunAtomicallyAsync(new GatherBehind(Now.Level, run.Scouts));

        var started = Stopwatch.GetTimestamp();
        var ranAhead = await job.RunSliceAsync(run);
        var scouts = ranAhead.Replies<RanAhead>().ToList();
        var expandedLevels = RanAhead.LevelsOfAll(scouts);
        if (expandedLevels == 0)
            return false;

        var tally = (await job.RunSliceAsync(new TakeIn(Now.Level, expandedLevels))).Tally;
        tally.Add(ranAhead.Tally);
        AddCoverage(tally);
        _plan.Learn(scouts, tally.States, Stopwatch.GetElapsedTime(started));
        _lastWidth = run.MostWidth;

        // The last levels may have held old states only, and are then no levels of the graph.
        var depth = Math.Max(Now.Depth, tally.DeepestLevel);
        Now = Plus(tally) with
        {
            Depth = depth,
            Level = Math.Min(Now.Level + expandedLevels, depth + 1),
            Width = tally.UnexpandedStates,
        };
        return true;
    }

    // While no scout has found its share of the states up to a bound, all of them together have not passed that.
    private RunAhead NextRun(Horizon horizon)
    {
        var scouts = _plan.ScoutsFor(Now.Width);
        var statesToPassBound = Math.Min(horizon.States, _limit) - Now.States + 1;
        return new RunAhead(
            scouts,
            MostLevels: horizon.Levels - Now.Level,
            MostStates: Math.Clamp(statesToPassBound / scouts, 1, _plan.StatesToScout),
            MostWidth: 2 * _plan.NarrowWidth
        );
    }

    private void AddCoverage(Tally tally) =>
        job.State = job.State with { Coverage = Tally.Sum(job.State.Coverage, tally.Coverage) };

    private ExplorationState Plus(Tally tally) =>
        Now with
        {
            States = Now.States + tally.States,
            Transitions = Now.Transitions + tally.Transitions,
            Deadlocks = Now.Deadlocks + tally.Deadlocks,
        };
}
