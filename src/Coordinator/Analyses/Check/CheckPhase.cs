using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Decides a job's props. It explores, and tries them on the graph so far where the <see cref="SolveSchedule"/> says,
/// until every prop is settled. At a limit, <see cref="Salvage"/> takes over.
/// </summary>
internal sealed class CheckPhase : IPhase
{
    private readonly JobContext _job;
    private readonly Explorer _explorer;
    private readonly PropertyBook _book;
    private readonly SolveSchedule _schedule;
    private readonly Solver _solver;
    private readonly Salvage _salvage;

    private CheckPhase(JobContext job)
    {
        _job = job;
        _explorer = new Explorer(job);
        _book = new PropertyBook(job);
        _schedule = new SolveSchedule(job, _book);
        _solver = new Solver(job, _book);
        _salvage = new Salvage(job, _book, _schedule, _explorer);
    }

    public bool CanSpillStates => _schedule.HasOnlyGoals;

    private ExplorationState Explored => _job.State.Exploration;

    public static IPhase? For(JobContext job) =>
        job.Program.Equations is null || job.Definition.Kind == JobKind.Simulate ? null : new CheckPhase(job);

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
        await _salvage.RunAsync(DecideAllAsync);
        return findings;
    }

    private async Task DecideAllAsync()
    {
        while (_book.Open.Count > 0)
        {
            var wasSolving = _book.Now.Solving is not null;
            if (!wasSolving)
                await _explorer.AdvanceAsync(_schedule.NextHorizon());

            await TryPropsAsync();
        }
    }

    private async Task TryPropsAsync()
    {
        await _solver.ReportFaultAsync(beforeLevel: long.MaxValue);

        // A place in the solving counts the passes of the props that were open at its start.
        if (_book.Now.Solving is null)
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
}
