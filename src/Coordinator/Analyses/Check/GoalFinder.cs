using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Evidence.Reasons;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Decides props of <see cref="Reachability"/> whose goal has been reached. Exploring was a breadth-first search
/// already, so their traces need no edges, and a failing invariant fits wherever its states do.
/// </summary>
/// <param name="level">The states from this one on are not expanded.</param>
internal sealed class GoalFinder(JobContext job, PropertyBook book, long level)
{
    private readonly EquationSystem _system = job.Program.Equations!;

    /// <summary>The props whose goals were looked for, by their numbers.</summary>
    public List<int> Searched { get; } = [];

    /// <summary>Publishes the verdicts of those props whose goals it finds, and then traces them.</summary>
    /// <param name="explained">Told of each verdict with its trace.</param>
    public async Task SearchAsync(List<int> properties, Action<int, PropertyResult> explained)
    {
        var reached = new List<(int Number, Reachability Question, Found Goal)>();
        foreach (var (number, question) in await PrepareAsync(properties))
        {
            job.Activity = new JobActivity("solving", _system.Properties[number].Name);
            Searched.Add(number);
            if (await FindAsync(question) is not { } goal)
                continue;

            book.Publish(number, question.Verdict);
            reached.Add((number, question, goal));
        }

        foreach (var (number, question, goal) in reached)
            explained(number, await ExplainAsync(_system.Properties[number], question, goal));
    }

    // Those of the props that have a goal. A run-time error leaves it to solving whether that counts.
    private async Task<Dictionary<int, Reachability>> PrepareAsync(List<int> properties)
    {
        // A set edge is no step.
        var questions = new Dictionary<int, Reachability>();
        if (job.Program.Labels.HasSetEdges || job.State.Exploration.FaultyLevel < level)
            return questions;

        foreach (var number in properties)
        {
            if (job.Program.ReachabilityOf(_system.Properties[number]) is { } question)
                questions[number] = question;
        }

        if (questions.Count == 0)
            return questions;

        // The shards look at each state once, so that must serve all open props.
        var observed = _system.ObservedBy(book.Open.SelectMany(number => _system.Properties[number].Roots));
        var result = await job.RunAsync(new Observe(level, observed, HasFaultyStates: false));
        return result.AnyReplied<AtomFaulted>() ? [] : questions;
    }

    // Null if no state so far is a goal for certain.
    private async Task<Found?> FindAsync(Reachability question)
    {
        var isExact = job.State.Exploration.IsComplete && level == job.State.Exploration.Level;
        var approximation = isExact || question.Verdict ? Approximation.Under : Approximation.Over;
        foreach (var instruction in SolvePlan.For(_system, _system.Reachable(question.Tests())))
        {
            Debug.Assert(instruction.Operation == Operation.Evaluate);
            await job.RunAsync(new Evaluate(instruction.Equations, approximation));
        }

        var found = await job.RunAsync(new FindGoal(question, approximation));
        return found.Replies<Found>().Min();
    }

    private async Task<PropertyResult> ExplainAsync(PropertyRoot property, Reachability question, Found goal)
    {
        job.Activity = new JobActivity("tracing", property.Name);
        var walk = await Tracer.WalkToAsync(job, goal);

        // A limit may leave a level half expanded, and the steps of its states might have shown a nearer goal.
        var isInDoubt = goal.Level > level && _system.Reachable(question.Conditions).Any(id => _system[id].IsModality);
        var verdict = new PropertyResult(property.Name, question.Verdict);
        var (explained, real) = await Explanation.OfAsync(job, verdict, walk, isInDoubt);
        if (question.Verdict)
            return explained;

        EquationId? end = question is { Conditions: [var only], LastStep: null } ? only : null;
        var reason = await job.ComputeAsync(() => ReasonFinder.Find(job.Program, property, property.Root, real, end));
        return explained with { Because = Because.Of(reason) };
    }
}
