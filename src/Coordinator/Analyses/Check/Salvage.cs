using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Gives the verdicts that the states so far decide, once a check has met a limit. They are kept, but not as settled.
/// So a resumed job stops where an undisturbed one would.
/// </summary>
/// <param name="level">The states from this one on count as not expanded.</param>
internal sealed class Salvage(JobContext job, PropertyBook book, SolveSchedule schedule, long level)
{
    private readonly Solver _solver = new(job, book);

    /// <summary>For shards that can still do anything.</summary>
    public async Task WithEdgesAsync(List<int> properties)
    {
        if (await WithoutGoalsAsync(properties) is [_, ..] rest)
            await _solver.DecideAsync(rest, level, Occasion.AtLimit);
    }

    /// <summary>
    /// For shards that have met the limit themselves, and can now run only rounds without batches. What needs edges is
    /// left to a <see cref="LastTry"/>. Returns whether every prop then has its verdict and its evidence.
    /// </summary>
    public async Task<bool> WithoutEdgesAsync(EpochFailedException limit)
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

            var attempt = await _solver.AttemptAsync(rest, level, Occasion.AtLimit, Edges.Avoided);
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
        var goals = new GoalFinder(job, book, level);
        await goals.SearchAsync(properties, book.Keep);

        // Without its goal, such a prop is decided only by the whole graph.
        var isWhole = job.State.Exploration.IsComplete;
        var decided = isWhole ? goals.Searched.Except(book.Undecided) : goals.Searched;
        return schedule.CheapestFirst(properties.Except(decided));
    }
}
