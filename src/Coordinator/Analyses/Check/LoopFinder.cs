using System.Numerics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Finds a short admitted loop through a state that lies on a fair cycle. It goes to the nearest step or state that
/// meets a condition which is still open, until none is, and then home. The states on the way may have strong sets
/// due, and those are then met in the same way.
/// </summary>
internal sealed class LoopFinder(JobContext job, CheckEdges edges, EquationId equation, Approximation approximation)
{
    private const int StatesPerQuestion = 4096;

    private readonly LoopEquations _equations = job.Program.Equations![equation].LoopEquations!.Value;
    private FairConditions _conditions = null!;

    public async Task<Walk> FindAsync(ulong[] home)
    {
        var finder = new CycleFinder(job, edges);
        (_conditions, _) = await finder.StartAsync(equation, claims => new StartLoopSearch(
            equation,
            approximation,
            claims
        ));
        await job.RunAsync(new SpreadFrom(home));
        await job.RunAsync(new SplitClasses());

        var loop = new Walk(home);
        for (ulong[] open = [.. _conditions.Required]; IsAny(open); open = await UnmetStrongAsync(loop))
        {
            await MeetAsync(loop, open);
            if (!loop.Last.SequenceEqual(home))
                await GoAsync(loop, new AimAtState(home));
        }

        await job.RunAsync(new EndCycles());
        return loop;
    }

    private static bool IsAny(ulong[] conditions) => conditions.Any(word => word != 0);

    // Nothing on a shortest way to a goal meets an open condition, so only the ends need a look.
    private async Task MeetAsync(Walk loop, ulong[] open)
    {
        while (true)
        {
            var due = await DueInAsync([loop.Last]);
            open = _conditions.ByWord(word => open[word] & (due[word] | _conditions.Strong[word]));
            if (!IsAny(open))
                return;

            if (await BestStepAsync(loop.Last, open) is { } step)
            {
                loop.Add(step.Label, step.Target, step.Claim);
                open = _conditions.ByWord(word => open[word] & ~MetBy(step, word));
            }
            else
            {
                await GoAsync(loop, new AimAtConditions(open));
            }
        }
    }

    private ulong MetBy(ClaimedStep step, int word) =>
        _conditions.OfLabel(step.Label, word) | (step.Claim is { } claim ? _conditions.MetBy(claim, word) : 0);

    // Null if no step within the loop search meets an open condition.
    private async Task<ClaimedStep?> BestStepAsync(ulong[] state, ulong[] open)
    {
        int Gain(ClaimedStep step) =>
            _conditions.ByWord(word => BitOperations.PopCount(MetBy(step, word) & open[word])).Sum();

        var steps = (await job.AskAsync<StepList>(job.Sharding.OwnerOf(state), new ListSteps(state))).Steps;
        var bestFirst = steps
            .Where(step => Gain(step) > 0)
            .OrderByDescending(Gain)
            .ThenByDescending(step => step.Target.SequenceEqual(state))
            .ThenBy(step => step.Label)
            .ThenBy(step => step.Target, StateOrder.Comparer)
            .ThenBy(step => step.Claim);

        foreach (var step in bestFirst)
        {
            var question = new ReadValue(step.Target, _equations.Start, Approximation.Under);
            if ((await job.AskAsync<ValueInState>(job.Sharding.OwnerOf(step.Target), question)).Holds)
                return step;
        }

        return null;
    }

    private async Task GoAsync(Walk loop, Command aim)
    {
        await job.RunAsync(aim);
        var hop = await new HopFinder(job, SearchGoal.Witness, Knowledge.Exact).SearchAsync(
            loop.Last,
            _equations.Start
        );
        if (hop is not { Walk.Length: > 0 })
            throw new InvalidOperationException("A fair component has no way to one of its conditions.");

        loop.Append(hop.Walk);
    }

    private async Task<ulong[]> UnmetStrongAsync(Walk loop)
    {
        var due = IsAny(_conditions.Strong) ? await DueInAsync(loop.States) : _conditions.Strong;
        return _conditions.ByWord(word =>
            loop.Labels.Aggregate(due[word] & _conditions.Strong[word], (unmet, label) =>
                unmet & ~_conditions.OfLabel(label, word)
            )
        );
    }

    private async Task<ulong[]> DueInAsync(List<ulong[]> states)
    {
        var replies = new List<DueConditions>();
        foreach (var some in states.Chunk(StatesPerQuestion))
            replies.AddRange((await job.RunAsync(new ReadDue(some))).Replies<DueConditions>());

        return _conditions.ByWord(word => replies.Aggregate(0UL, (due, reply) => due | reply.Words[word]));
    }
}
