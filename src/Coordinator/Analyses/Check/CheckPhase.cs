using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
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

    private const long MostStatesForAdvice = 100_000;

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
        job.Published = job.Published with { Properties = Findings.VerdictsInBrief(Now) };
        while (Open.Count > 0)
        {
            try
            {
                var wasSolving = Now.Solving is not null;
                if (!wasSolving)
                    await _explorer.AdvanceAsync(NextHorizon());
            }
            catch (StateLimitException)
            {
                await SolveAtLimitAsync();
                if (job.Published.Properties!.Any(property => property.Holds is null))
                    throw;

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
        // A place in the solving counts the passes of the props that were open at its start.
        if (Now.Solving is null)
            await SettleReachedGoalsAsync();

        var properties = Open.Count > 0 ? await DecideAsync(Explored.Level, Occasion.OnTheWay) : Now.Properties;

        var growth = GrowthUntilNextSolve();
        var nextSolve = Math.Max(Now.NextSolve, Explored.States * growth);
        Now = new CheckState(properties, nextSolve, SolvedLevel: Explored.Level, Solving: null);
        if (Open.Count == 0)
            return;

        if (Explored.IsComplete)
            throw new InvalidOperationException("A prop is undecided on the whole graph.");

        await DropSolutionAsync();
    }

    private async Task SettleReachedGoalsAsync()
    {
        job.Activity = new JobActivity("solving", system.Properties[Open[0]].Name);
        var goals = new GoalFinder(job, Explored.Level);
        foreach (var (number, question) in await goals.PrepareAsync(Open))
        {
            if (await goals.FindAsync(question) is not { } goal)
                continue;

            var name = system.Properties[number].Name;
            PublishVerdict(number, question.Verdict);
            job.Activity = new JobActivity("tracing", name);
            var result = await goals.ExplainAsync(new PropertyResult(name, question.Verdict), goal);
            Change(number, new PropertyState(Findings.Stored(result), IsSettled: true, Retries: 0));
        }
    }

    // Looking for fair cycles costs several times as much as exploring, so it is tried less often.
    private int GrowthUntilNextSolve()
    {
        var asksForCycles = system
            .Reachable(Open.Select(p => system.Properties[p].Root))
            .Any(id => system[id].AsksForCycles);
        var growth = Explored.States < LargeGraphStates ? 2 : 4;
        return asksForCycles ? growth * growth * growth : growth;
    }

    // What is decided here is kept, but not as settled. So a resumed job stops where an undisturbed one would.
    private async Task SolveAtLimitAsync()
    {
        var level = _explorer.CertainLevel;
        await ReportFaultAsync(beforeLevel: level);
        await DecideAsync(level, Occasion.AtLimit);
    }

    private async Task DropSolutionAsync()
    {
        await Replica.LeaveAsync(job);
        await job.RunAsync(new DropSolution());
    }

    private async Task ReportFaultAsync(long beforeLevel)
    {
        if (!_hasSets && Explored.FaultyLevel is { } level && level < beforeLevel)
            throw await FaultTracer.TraceAsync(job, level);
    }

    // Returns the props as they stand once this solving is over.
    private async Task<PropertyState[]> DecideAsync(long level, Occasion occasion)
    {
        try
        {
            return await ExplainAsync(await SolveAsync(level, occasion));
        }
        catch (EpochFailedException limit) when (limit.Kind.IsLimit())
        {
            await SalvageAsync(level, limit);
            throw;
        }
    }

    private async Task<SolveAttempt> SolveAsync(long level, Occasion occasion)
    {
        if (Now.Solving is { IsOnReplica: true })
        {
            await Replica.MoveToAsync(job, level);
        }
        else if (Now.Solving is null && await Replica.IsWorthwhileAsync(job))
        {
            // Work that follows no path is done best by all shards.
            var withoutEdges = await AttemptAsync(level, occasion, Edges.Avoided);
            if (!withoutEdges.HasLeftWork)
                return withoutEdges;

            await job.RunAsync(new DropSolution());
            await Replica.MoveToAsync(job, level);
        }

        return await AttemptAsync(level, occasion, Edges.Allowed);
    }

    private async Task<SolveAttempt> AttemptAsync(long level, Occasion occasion, Edges edges)
    {
        var attempt = new SolveAttempt(job, level, occasion, edges);
        await attempt.SolveAsync(Open, PublishVerdict);
        return attempt;
    }

    // One prop that does not fit in memory must not cost the verdicts of those after it that need no edges. The shards
    // can still run rounds without batches, which is all that those take.
    private async Task SalvageAsync(long level, EpochFailedException limit)
    {
        if (job.Published.Properties!.All(property => property.Holds is not null))
            return;

        try
        {
            job.State = job.State.WithoutSnapshot();
            await job.RunOnShardsAsync(new Rewind(limit.Round));
            await DropSolutionAsync();
            await AttemptAsync(level, Occasion.AtLimit, Edges.Avoided);
        }
        catch (EpochFailedException)
        {
            // The first limit is the one to report.
        }
    }

    private async Task<PropertyState[]> ExplainAsync(SolveAttempt attempt)
    {
        PropertyState[] properties = [.. Now.Properties];
        foreach (var number in Open)
        {
            var (name, root, _) = system.Properties[number];
            job.Activity = new JobActivity("tracing", name);
            var evidence = new EvidenceFinder(job, attempt);
            if (attempt.Verdicts.TryGetValue(number, out var verdict))
            {
                var result = await evidence.ExplainAsync(number, verdict);
                var settled = Settle(result, properties[number].Retries, attempt);
                properties[number] = AwaitsAdvice(number, result, attempt)
                    ? settled with
                    {
                        IsSettled = false,
                    }
                    : settled;
                Keep(number, properties[number].Result);
            }
            else if (attempt.HasFaults && await evidence.FindErrorAsync(root) is { } error)
            {
                throw new RunTimeErrorException(error);
            }
        }

        return properties;
    }

    // Whether a prop would hold under justness is mostly known only on the whole graph, so a small one is finished.
    private bool AwaitsAdvice(int number, PropertyResult result, SolveAttempt attempt)
    {
        var isOpen =
            system.Properties[number].Liveness?.UnderJustness is not null && !attempt.UnderJustness.ContainsKey(number);
        return isOpen
            && result is { Holds: false, Loop: not null }
            && !attempt.IsWhole
            && Explored.States < MostStatesForAdvice;
    }

    private void PublishVerdict(int number, bool holds)
    {
        // A verdict that an earlier solving gave may have its evidence already.
        List<PropertyResult> published = [.. job.Published.Properties!];
        if (published[number].Holds is not null)
            return;

        published[number] = published[number] with { Holds = holds };
        job.Published = job.Published with { Properties = published };
        Keep(number, Findings.Stored(published[number]));
    }

    // The prop stays open: a checkpoint's place in the solving counts the passes of all that were open at its start.
    private void Keep(int number, string result) => Change(number, Now.Properties[number] with { Result = result });

    private void Change(int number, PropertyState state)
    {
        PropertyState[] properties = [.. Now.Properties];
        properties[number] = state;
        Now = Now with { Properties = properties };
    }

    // A verdict never changes, but the unexplored part may hold a shorter trace. It is worth going on until the graph
    // is as deep as the trace is long, and after that a few more times.
    private PropertyState Settle(PropertyResult result, int retries, SolveAttempt attempt)
    {
        var isDeepEnough = result.Trace is null || result.Trace.Count <= attempt.Level;
        var mayBeShorter = result.Shortest == false && !attempt.IsWhole && !job.Program.MayLengthenPaths;
        var isSettled = !mayBeShorter || (isDeepEnough && retries >= MostRetries);
        return new PropertyState(Findings.Stored(result), isSettled, isDeepEnough ? retries + 1 : retries);
    }
}
