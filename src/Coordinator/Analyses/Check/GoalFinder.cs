using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Settles props of <see cref="Reachability"/> whose goal has been reached. Exploring was a breadth-first search
/// already, so their traces need no edges, and a failing invariant fits wherever its states do.
/// </summary>
/// <param name="level">The states from this one on are not expanded.</param>
internal sealed class GoalFinder(JobContext job, long level)
{
    private readonly EquationSystem _system = job.Program.Equations!;

    /// <summary>Those props among the open ones that <see cref="FindAsync"/> may be asked about, by number.</summary>
    public async Task<Dictionary<int, Reachability>> PrepareAsync(List<int> open)
    {
        // A set edge is no step, and a deep graph is traced faster on one shard.
        var questions = new Dictionary<int, Reachability>();
        if (job.Program.Composite is not null || Replica.IsDeepAndNarrow(job))
            return questions;

        foreach (var number in open)
        {
            if (Reachability.Of(_system, _system.Properties[number], job.Program.Evidence) is { } question)
                questions[number] = question;
        }

        if (questions.Count == 0)
            return questions;

        // The shards look at each state once, so that must serve all open props.
        var observed = _system.ObservedBy(open.SelectMany(number => _system.Properties[number].Roots));
        var result = await job.RunAsync(new Observe(level, observed, HasFaultyStates: false));
        return result.AnyReplied<AtomFaulted>() ? [] : questions;
    }

    /// <summary>Null if no state so far is a goal for certain.</summary>
    public async Task<Goal?> FindAsync(Reachability question)
    {
        var isExact = job.State.Exploration.IsComplete;
        var approximation = isExact || question.Verdict ? Approximation.Under : Approximation.Over;
        foreach (var instruction in SolvePlan.For(_system, _system.Reachable(question.Conditions)))
        {
            Debug.Assert(instruction.Operation == Operation.Evaluate);
            await job.RunAsync(new Evaluate(instruction.Equations, approximation));
        }

        var found = await job.RunAsync(new FindGoal(question, approximation));
        return found.Replies<Goal>().Min();
    }

    /// <summary>The verdict with the path to its goal.</summary>
    public async Task<PropertyResult> ExplainAsync(PropertyResult verdict, Goal goal)
    {
        var walk = await LevelTracer.WalkToAsync(job, goal.State, goal.Level);
        if (goal.Label is { } label)
            walk.Add(label, goal.End);

        var replay = new Replay(job.Program);
        return await job.ComputeAsync(() =>
            replay.Explain(verdict, replay.Restore(walk), loopStart: null, isInDoubt: false)
        );
    }
}
