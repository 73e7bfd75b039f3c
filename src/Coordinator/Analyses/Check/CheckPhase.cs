using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Decides a job's props. It explores, and tries them on the graph so far where the <see cref="SolveSchedule"/> says,
/// until every prop is settled. At a limit it tries them once more.
/// </summary>
internal sealed class CheckPhase : IPhase
{
    private readonly JobContext _job;
    private readonly Explorer _explorer;
    private readonly PropertyBook _book;
    private readonly SolveSchedule _schedule;
    private readonly Solver _solver;
    private bool _isExploring;

    private CheckPhase(JobContext job)
    {
        _job = job;
        _explorer = new Explorer(job);
        _book = new PropertyBook(job);
        _schedule = new SolveSchedule(job, _book);
        _solver = new Solver(job, _book);
    }

    private ExplorationState Explored => _job.State.Exploration;

    public static IPhase? For(JobContext job) => job.Program.Equations is null ? null : new CheckPhase(job);

    public JobState Prepare(JobState state)
    {
        static PropertyState Undecided(PropertyRoot property) =>
            new(Findings.Stored(new PropertyResult(property.Name, Holds: null)), IsSettled: false, Retries: 0);

        return state with
        {
            Check = SolveSchedule.Start([.. _job.Program.Equations!.Properties.Select(Undecided)]),
        };
    }

    public async Task<JobResult> RunAsync(JobResult findings)
    {
        _book.PublishKnown();
        try
        {
            await (_job.LastTry is { } lastTry ? TryOnceMoreAsync(lastTry) : DecideAllAsync());
        }
        catch (EpochFailedException limit) when (limit.Kind.IsLimit())
        {
            // A limit while solving or tracing has cost some evidence, which a resume can find.
            var isEnough = await SalvageAt(Explored.Level).WithoutEdgesAsync(limit);
            if (!isEnough || !_isExploring)
                throw;
        }

        return findings;
    }

    private async Task DecideAllAsync()
    {
        try
        {
            while (_book.Open.Count > 0)
            {
                await ExploreOnAsync();
                await TryPropsAsync();
            }
        }
        catch (StateLimitException)
        {
            _isExploring = false;
            var level = _explorer.CertainLevel;
            await ReportFaultAsync(beforeLevel: level);
            await SalvageAt(level).WithEdgesAsync(_book.Open);
            if (_book.Undecided.Count > 0)
                throw;
        }
        catch (MemoryLimitException) when (_book.Undecided.Count > 0)
        {
            // The evidence for one prop is too large for the coordinator, and the shards have come to no harm.
            _job.State = _job.State.WithoutSnapshot();
            await _solver.DropAsync();
            await SalvageAt(Explored.Level).WithEdgesAsync(_book.Undecided);
            throw;
        }
    }

    private async Task TryOnceMoreAsync(LastTry lastTry)
    {
        await SalvageAt(Explored.Level).WithEdgesAsync([.. lastTry.Properties]);
        if (_book.Undecided.Count > 0)
            throw new LimitException("the states so far do not decide every prop");
    }

    private async Task ExploreOnAsync()
    {
        _isExploring = true;
        var wasSolving = _book.Now.Solving is not null;
        if (!wasSolving)
            await _explorer.AdvanceAsync(_schedule.NextHorizon());
        _isExploring = false;
    }

    private async Task TryPropsAsync()
    {
        await ReportFaultAsync(beforeLevel: long.MaxValue);

        // A place in the solving counts the passes of the props that were open at its start. And a deep graph is
        // traced faster on one shard.
        if (_book.Now.Solving is null && !Replica.IsDeepAndNarrow(_job))
            await new GoalFinder(_job, _book, Explored.Level).SearchAsync(_book.Open, Settle);

        var due = _schedule.Due();
        var properties =
            due.Count > 0 ? await _solver.DecideAsync(due, Explored.Level, Occasion.OnTheWay) : _book.Now.Properties;
        _book.Now = _schedule.After(due) with { Properties = properties };
        if (_book.Open.Count == 0)
            return;

        if (Explored.IsComplete)
            throw new InvalidOperationException("A prop is undecided on the whole graph.");

        await _solver.DropAsync();
        _job.HasEdges = false;
    }

    private void Settle(int number, PropertyResult result) =>
        _book.Change(number, new PropertyState(Findings.Stored(result), IsSettled: true, Retries: 0));

    private Salvage SalvageAt(long level) => new(_job, _book, _schedule, level);

    // With set edges, an error counts only if a prop depends on its state.
    private async Task ReportFaultAsync(long beforeLevel)
    {
        if (_job.Program.Composite is null && Explored.FaultyLevel is { } level && level < beforeLevel)
            throw await FaultTracer.TraceAsync(_job, level);
    }
}
