using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Gives the verdicts that the states so far decide, once a check has met a limit. They are kept, but not as settled.
/// So a resumed job stops where an undisturbed one would.
/// </summary>
internal sealed class Salvage(JobContext job, PropertyBook book, SolveSchedule schedule, Explorer explorer)
{
    private readonly Solver _solver = new(job, book);

    // Set if the limit on states has left the last levels to timing.
    private long? _certainLevel;

    // The states from this one on count as not expanded.
    private long Level => _certainLevel ?? job.State.Exploration.Level;

    /// <summary>Runs a check. A limit ends it with an exception only if something is left to do.</summary>
    public async Task RunAsync(Func<Task> check)
    {
        try
        {
            await (job.LastTry is { } lastTry ? TryOnceMoreAsync(lastTry) : RunWithSoundShardsAsync(check));
        }
        catch (EpochFailedException limit) when (limit.Kind.IsLimit())
        {
            // A limit while solving or tracing has cost some evidence, which a resume can find.
            var wasExploring = explorer.IsAdvancing && _certainLevel is null;
            _certainLevel = null;
            if (!await WithoutEdgesAsync(limit) || !wasExploring)
                throw;
        }
    }

    // These two limits leave the shards able to do anything.
    private async Task RunWithSoundShardsAsync(Func<Task> check)
    {
        try
        {
            await check();
        }
        catch (StateLimitException)
        {
            _certainLevel = explorer.CertainLevel;
            await _solver.ReportFaultAsync(beforeLevel: Level);
            await WithEdgesAsync(book.Open);
            if (book.Undecided.Count > 0)
                throw;
        }
        catch (MemoryLimitException) when (book.Undecided.Count > 0)
        {
            // The evidence for one prop is too large for the coordinator.
            job.State = job.State.WithoutSnapshot();
            await _solver.DropAsync();
            await WithEdgesAsync(book.Undecided);
            throw;
        }
    }

    private async Task TryOnceMoreAsync(LastTry lastTry)
    {
        await WithEdgesAsync([.. lastTry.Properties]);
        if (book.Undecided.Count > 0)
            throw new LimitException("the states so far do not decide every prop");
    }

    private async Task WithEdgesAsync(List<int> properties)
    {
        if (await WithoutGoalsAsync(properties) is [_, ..] rest)
            await _solver.DecideAsync(rest, Level, Occasion.AtLimit);
    }

    // For shards that have met the limit themselves, and can now run only rounds without batches. What needs edges is
    // left to a LastTry. Returns whether every prop then has its verdict and its evidence.
    private async Task<bool> WithoutEdgesAsync(EpochFailedException limit)
    {
        var tooLarge = Array.FindIndex(job.Program.Equations!.Properties, each => each.Name == job.Activity.Property);
        var undecided = book.Undecided;
        if (undecided.Count == 0)
            return false;

        try
        {
            job.State = job.State.WithoutSnapshot();
            await job.RunOnShardsAsync(new Rewind(limit.Round));
            await _solver.DropAsync();
            if (await WithoutGoalsAsync(undecided) is not [_, ..] rest)
                return book.Undecided.Count == 0;

            var attempt = await _solver.AttemptAsync(rest, Level, Occasion.AtLimit, Edges.Avoided);
            var hopeful = attempt.NeedingEdges.FindAll(number =>
                tooLarge < 0 || schedule.MayFitUnlike(number, tooLarge)
            );
            job.NextTry = hopeful.Count > 0 ? new LastTry(job.State, [.. hopeful]) : null;
            return book.Undecided.Count == 0 && !attempt.HasLeftWork;
        }
        catch (Exception e)
            when (e is MemoryLimitException || (e is EpochFailedException { Kind: var kind } && kind.IsLimit()))
        {
            // The first limit is the one to report.
            return false;
        }
    }

    // Decides the props whose goals are reached. Returns those that only solving can decide.
    private async Task<List<int>> WithoutGoalsAsync(List<int> properties)
    {
        var goals = new GoalFinder(job, book, Level);
        await goals.SearchAsync(properties, book.Keep);

        // Without its goal, such a prop is decided only by the whole graph.
        var isWhole = job.State.Exploration.IsComplete;
        var decided = isWhole ? goals.Searched.Except(book.Undecided) : goals.Searched;
        return schedule.CheapestFirst(properties.Except(decided));
    }
}
