using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Decides a job's props. It explores, and solves the graph so far at growing sizes and at each prop's modal depth,
/// until every prop is settled. Those places depend on the model alone.
/// </summary>
internal sealed class CheckPhase(JobContext job, EquationSystem system) : IPhase
{
    private const long FirstSolveStates = 256;

    // The graph doubles between two solves, and from this size on grows fourfold.
    private const long LargeGraphStates = 1 << 20;

    // How often it explores on in the hope of a shorter trace, once the graph is as deep as the trace is long.
    private const int MostRetries = 3;

    private readonly Explorer _explorer = new(job);

    // With set edges, the contexts bound the depth, and an error counts only if a prop depends on its state.
    private readonly bool _hasSets = job.Program.Composite is not null;

    private CheckState Now
    {
        get => job.State.Check!;
        set => job.State = job.State with { Check = value };
    }

    private ExplorationState Explored => job.State.Exploration;

    /// <summary>The props that are not settled, by their numbers.</summary>
    private List<int> Open => [.. Enumerable.Range(0, Now.Properties.Length).Where(p => !Now.Properties[p].IsSettled)];

    public static IPhase? For(JobContext job) =>
        job.Program.Equations is { } system ? new CheckPhase(job, system) : null;

    public JobState Prepare(JobState state)
    {
        static PropertyState Undecided(string name) =>
            new(Findings.Stored(new PropertyResult(name, Holds: null)), IsSettled: false, Retries: 0);

        PropertyState[] properties = [.. system.Properties.Select(property => Undecided(property.Name))];
        return state with { Check = new CheckState(properties, FirstSolveStates, SolvedLevel: -1, Solving: null) };
    }

    public async Task<JobResult> RunAsync(JobResult findings)
    {
        while (Open.Count > 0)
        {
            try
            {
                var wasSolving = Now.Solving is not null;
                if (!wasSolving)
                    await _explorer.AdvanceAsync(NextHorizon());
            }
            catch (StateLimitException limit)
            {
                await SolveAtLimitAsync(limit);
                break;
            }

            await SolveSoFarAsync();
        }

        return findings;
    }

    // A prop that looks only so many steps ahead is decided once so many levels are expanded.
    private Horizon NextHorizon()
    {
        if (_hasSets)
            return new Horizon(Now.NextSolve, Levels: long.MaxValue, AtFault.GoOn);

        var depths = Open.Select(p => (long)system.ModalDepth(system.Properties[p].Root));
        var ahead = depths.Where(depth => depth > Now.SolvedLevel && depth != EquationSystem.Unbounded);
        return new Horizon(Now.NextSolve, ahead.DefaultIfEmpty(long.MaxValue).Min(), AtFault.Stop);
    }

    private async Task SolveSoFarAsync()
    {
        await ReportFaultAsync(beforeLevel: long.MaxValue);
        var properties = await DecideAsync(new SolveAttempt(job, Explored.Level, Occasion.OnTheWay));

        var growth = Explored.States < LargeGraphStates ? 2 : 4;
        var nextSolve = Math.Max(Now.NextSolve, Explored.States * growth);
        Now = new CheckState(properties, nextSolve, SolvedLevel: Explored.Level, Solving: null);
        if (Open.Count == 0)
            return;

        if (Explored.IsComplete)
            throw new InvalidOperationException("A prop is undecided on the whole graph.");

        await job.RunAsync(new DropSolution());
    }

    // Unless it ends the job, what is decided here is reported but not kept. So a resumed job stops where an
    // undisturbed one would.
    private async Task SolveAtLimitAsync(StateLimitException limit)
    {
        var level = _explorer.CertainLevel;
        await ReportFaultAsync(beforeLevel: level);

        var properties = await DecideAsync(new SolveAttempt(job, level, Occasion.AtLimit));
        var decided = Now with { Properties = properties };
        limit.Properties = Findings.Verdicts(decided);
        if (limit.Properties.Exists(property => property.Holds is null))
            throw limit;

        Now = decided;
    }

    private async Task ReportFaultAsync(long beforeLevel)
    {
        if (!_hasSets && Explored.FaultyLevel is { } level && level < beforeLevel)
            throw await FaultTracer.TraceAsync(job, level);
    }

    private async Task<PropertyState[]> DecideAsync(SolveAttempt attempt)
    {
        PropertyState[] properties = [.. Now.Properties];
        foreach (var (number, holds) in await attempt.SolveAsync(Open))
        {
            var (name, root) = system.Properties[number];
            job.Activity = new JobActivity("tracing", name);

            var evidence = new EvidenceFinder(job, attempt.Knowledge);
            if (holds is { } verdict)
            {
                var result = await evidence.ExplainAsync(name, root, verdict);
                properties[number] = Settle(result, properties[number].Retries, attempt);
            }
            else if (attempt.HasFaults && await evidence.FindErrorAsync(root) is { } error)
            {
                throw new RunTimeErrorException(error);
            }
        }

        return properties;
    }

    // A verdict never changes, but the unexplored part may hold a shorter trace. It is worth going on until the graph
    // is as deep as the trace is long, and after that a few more times.
    private static PropertyState Settle(PropertyResult result, int retries, SolveAttempt attempt)
    {
        var isDeepEnough = result.Trace is null || result.Trace.Count <= attempt.Level;
        var mayBeShorter = result.Shortest == false && !attempt.IsWhole;
        var isSettled = !mayBeShorter || (isDeepEnough && retries >= MostRetries);
        return new PropertyState(Findings.Stored(result), isSettled, isDeepEnough ? retries + 1 : retries);
    }
}
