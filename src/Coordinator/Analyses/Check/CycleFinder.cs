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
        while (candidates > 0)
        {
            await SplitAsync(candidates);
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
            candidates = left;
            afterPass();
        }

        await job.RunAsync(new EndCycles());
    }

    private static long CandidatesOf(RoundResult round) => round.Replies<CandidatesLeft>().Sum(left => left.Count);

    private async Task SplitAsync(long candidates)
    {
        for (var started = (long)FirstPriorities; started < candidates; started *= Growth)
            await job.RunAsync(
                new SpreadPriorities(ulong.MaxValue - (ulong.MaxValue / (ulong)candidates * (ulong)started))
            );

        await job.RunAsync(new SpreadPriorities(Least: 0));
        await job.RunAsync(new SplitClasses());
    }
}
