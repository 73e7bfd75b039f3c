using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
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
        var isFinal = equivalence == equivalence.OnShards();
        var edges = job.Epoch.Output is null && isFinal ? EdgeScope.ForCounting : EdgeScope.AllStates;
        var refinement = new Refinement(job, equivalence.OnShards(), shortcuts);
        await refinement.RunAsync(RefineUntil.Stable, edges);

        var onShards = await QuotientOfAsync(refinement);
        IShardedGraph quotient = onShards;
        if (!isFinal)
        {
            var held = await HeldQuotient.FetchAsync(job, onShards);
            quotient = await job.ComputeAsync(() => new WeakQuotientGraph(onShards, held));
        }

        findings = findings with { ReducedStates = quotient.States, ReducedTransitions = quotient.Transitions };
        job.Published = findings;
        return await GraphOutput.WriteAsync(job, quotient, findings);
    }

    private async Task<QuotientGraph> QuotientOfAsync(Refinement refinement)
    {
        if (await QuotientGraph.TryCountAsync(job, refinement) is { } quotient)
            return quotient;

        await refinement.FinishInFullAsync();
        return await QuotientGraph.TryCountAsync(job, refinement)
            ?? throw new InvalidOperationException("Refinement has ended with a block that is not stable.");
    }

    private async Task<JobResult> CompareAsync(JobResult findings)
    {
        var difference = equivalence == equivalence.OnShards() ? await OnShardsAsync() : await FromQuotientAsync();
        findings = findings with { Equivalent = difference is null };
        job.Published = findings;
        if (difference is null)
            return findings;

        job.Activity = new JobActivity("explaining");
        try
        {
            return findings with { Formula = await job.ComputeAsync(difference) };
        }
        catch (LimitException e) when (e is not MemoryLimitException)
        {
            return findings with { Note = $"no formula is given: {e.Message}" };
        }
    }

    // These two give null if the sides are equivalent, and otherwise the way to a formula that tells them apart.
    private async Task<Func<string>?> OnShardsAsync()
    {
        // A formula that first aligns the valuations, or one for branching bisimilarity, looks deeper than the round in
        // which the two sides part.
        var needsAlignment = !job.Program.Seeds[1].SequenceEqual(job.Program.Seeds[^1]);
        var until = needsAlignment || equivalence.HasInertSteps() ? RefineUntil.Stable : RefineUntil.SidesPart;
        var seeds = await new Refinement(job, equivalence).RunAsync(until, EdgeScope.AllStates);
        var distinguisher = new Distinguisher(new ShardedQuotient(job), new Vocabulary(job.Program), equivalence);
        return seeds[0] == seeds[1] ? null : () => distinguisher.Explain(seeds[0], aligned: seeds[1], right: seeds[^1]);
    }

    private async Task<Func<string>?> FromQuotientAsync()
    {
        var refinement = new Refinement(job, equivalence.OnShards());
        var seeds = await refinement.RunAsync(RefineUntil.Stable, EdgeScope.AllStates);
        if (seeds[0] == seeds[1])
            return null;

        var quotient = await QuotientOfAsync(refinement);
        var held = await HeldQuotient.FetchAsync(job, quotient);
        var (left, right) = ((int)quotient.NumberOf(seeds[0]), (int)quotient.NumberOf(seeds[1]));
        return await job.ComputeAsync(() =>
            equivalence == Bisimilarity.Weak ? CompareWeakly(held, left, right) : CompareTraces(held, left, right)
        );
    }

    private Func<string>? CompareWeakly(HeldQuotient held, int left, int right)
    {
        var weak = new WeakQuotient(held);
        var (ours, theirs) = (weak.BlockOf(left), weak.BlockOf(right));
        var distinguisher = new Distinguisher(weak, new Vocabulary(job.Program), equivalence);
        return ours == theirs ? null : () => distinguisher.Explain(ours, aligned: theirs, theirs);
    }

    private Func<string>? CompareTraces(HeldQuotient held, int left, int right)
    {
        var silent = equivalence == Bisimilarity.Trace ? SilentSteps.Visible : SilentSteps.Hidden;
        var formula = new TraceComparison(held, silent).Difference(left, right);
        return formula is null ? null : () => Distinguisher.TextOf(formula(new Vocabulary(job.Program)));
    }
}
