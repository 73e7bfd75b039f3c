using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// Refines the explored graph, and then gives its quotient or says whether its two sides are equivalent.
/// </summary>
internal sealed class RefinePhase(JobContext job, Bisimilarity equivalence, Shortcuts shortcuts) : IPhase
{
    public static IPhase? For(JobContext job) => For(job, Shortcuts.Usual);

    public static IPhase? For(JobContext job, Shortcuts shortcuts) =>
        job.Program.Equivalence is { } equivalence ? new RefinePhase(job, equivalence, shortcuts) : null;

    public Task<JobResult> RunAsync(JobResult findings)
    {
        findings = findings with { Equivalence = equivalence };
        return job.Definition.Kind == JobKind.Reduce ? ReduceAsync(findings) : CompareAsync(findings);
    }

    private async Task<JobResult> ReduceAsync(JobResult findings)
    {
        var edges = job.Epoch.Output is null ? EdgeScope.ForCounting : EdgeScope.AllStates;
        var refinement = new Refinement(job, equivalence, shortcuts);
        await refinement.RunAsync(RefineUntil.Stable, edges);

        var quotient = await QuotientGraph.TryCountAsync(job, refinement);
        if (quotient is null)
        {
            await refinement.FinishInFullAsync();
            quotient = await QuotientGraph.TryCountAsync(job, refinement)
                ?? throw new InvalidOperationException("Refinement has ended with a block that is not stable.");
        }

        findings = findings with { ReducedStates = quotient.States, ReducedTransitions = quotient.Transitions };
        job.Published = findings;
        return await GraphOutput.WriteAsync(job, quotient, findings);
    }

    private async Task<JobResult> CompareAsync(JobResult findings)
    {
        // A formula that first aligns the valuations, or one for branching bisimilarity, looks deeper than the round in
        // which the two sides part.
        var needsAlignment = !job.Program.Seeds[1].SequenceEqual(job.Program.Seeds[^1]);
        var needsAllRounds = needsAlignment || equivalence == Bisimilarity.Branching;
        var seeds = await new Refinement(job, equivalence).RunAsync(
            needsAllRounds ? RefineUntil.Stable : RefineUntil.SidesPart,
            EdgeScope.AllStates
        );

        var areEquivalent = seeds[0] == seeds[1];
        findings = findings with { Equivalent = areEquivalent };
        job.Published = findings;
        return areEquivalent ? findings : await ExplainAsync(seeds, findings);
    }

    private async Task<JobResult> ExplainAsync(BlockId[] seeds, JobResult findings)
    {
        job.Activity = new JobActivity("explaining");
        var distinguisher = new Distinguisher(new ShardedQuotient(job), new Vocabulary(job.Program), equivalence);
        try
        {
            var formula = await job.ComputeAsync(() =>
                distinguisher.Explain(left: seeds[0], aligned: seeds[1], right: seeds[^1])
            );
            return findings with { Formula = formula };
        }
        catch (LimitException e) when (e is not MemoryLimitException)
        {
            return findings with { Note = $"no formula is given: {e.Message}" };
        }
    }
}
