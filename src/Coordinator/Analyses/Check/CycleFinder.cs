using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Has the shards find the states that lie on fair cycles. They explain the method in <c>CycleSearch</c>.
/// </summary>
internal sealed class CycleFinder(JobContext job, CheckEdges edges)
{
    // Each round of colouring starts this many times as many priorities as the one before.
    private const int FirstPriorities = 16;
    private const int Growth = 8;

    // Within a round a state may be coloured many times, so none starts more than this part of a large graph.
    private const int FewestRoundsOfEarliest = 32;
    private const long FewestInLongRound = 1 << 12;

    /// <summary>
    /// Makes the shards ready for a search for cycles or for a loop, and returns its conditions and its candidates.
    /// </summary>
    /// <param name="startFor">Makes the command, from the claims.</param>
    public async Task<(FairConditions Conditions, long Candidates)> StartAsync(
        EquationId equation,
        Func<Claim[], Command> startFor
    )
    {
        var system = job.Program.Equations!;
        var claims = await edges.LinkForAsync(system[equation]);
        var conditions = new FairConditions(
            system,
            system.Assumptions[system[equation].Fairness],
            job.Program.Labels,
            claims
        );
        var candidates = CandidatesOf(await job.RunAsync(startFor(claims)));
        for (var word = 0; word < conditions.Words && candidates > 0; word++)
            await job.RunAsync(new FindDue(word));

        return (conditions, candidates);
    }

    /// <param name="afterPass">Called whenever a checkpoint would hold more than the last.</param>
    public async Task FindAsync(EquationId equation, Approximation approximation, Action afterPass)
    {
        var (conditions, candidates) = await StartAsync(equation, claims => new StartCycles(
            equation,
            approximation,
            claims
        ));
        var earliestFirst = true;
        while (candidates > 0)
        {
            await (earliestFirst ? ColourEarliestFirstAsync() : ColourAtRandomAsync(candidates));
            await job.RunAsync(new SplitClasses());
            for (var word = 0; word < conditions.Words; word++)
            {
                await job.RunAsync(new StartConditions(word));
                await job.RunAsync(new SpreadConditions(word));
                await job.RunAsync(new JudgeConditions(word));
            }

            await job.RunAsync(new MarkFairComponents());

            // A checkpoint in between would hold half of a component, and the other half would then look unfair.
            var left = CandidatesOf(await job.RunAtomicallyAsync(new PruneCandidates()));
            Debug.Assert(left < candidates, "Each class loses a state.");

            // Only random priorities are sure to need few passes, so they follow each poor pass of the others.
            earliestFirst = !earliestFirst || left <= candidates / 2;
            candidates = left;
            afterPass();
        }

        await job.RunAsync(new EndCycles());
    }

    private static long CandidatesOf(RoundResult round) => round.Replies<CandidatesLeft>().Sum(left => left.Count);

    private async Task ColourAtRandomAsync(long candidates)
    {
        for (var started = (long)FirstPriorities; started < candidates; started *= Growth)
            await job.RunAsync(
                new SpreadPriorities(ulong.MaxValue - (ulong.MaxValue / (ulong)candidates * (ulong)started))
            );

        await job.RunAsync(new SpreadPriorities(Least: 0));
    }

    private async Task ColourEarliestFirstAsync()
    {
        var perShard = job.State.Exploration.States / (job.IsOnOneShard ? 1 : job.Sharding.Count);
        var longest = Math.Max(FewestInLongRound, perShard / FewestRoundsOfEarliest);
        var first = 0L;
        for (var end = 1L; end < perShard; end = Math.Min(Growth * end, end + longest))
        {
            await job.RunAsync(new SpreadEarliest(first, end));
            first = end;
        }

        await job.RunAsync(new SpreadEarliest(first, End: long.MaxValue));
    }
}
