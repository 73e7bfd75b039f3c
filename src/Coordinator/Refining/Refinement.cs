using GlobalVars.Calculus.Equivalence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Refining;

/// <summary>
/// Drives signature refinement until no block splits. Round 0 splits by valuation, where that counts. A checkpoint
/// can be taken only between rounds, and the first round after a restore signs every state.
/// </summary>
internal sealed class Refinement(JobContext job)
{
    private readonly Bisimilarity _equivalence = job.Program.Equivalence!.Value;

    /// <summary>Returns the blocks of the program's seeds.</summary>
    /// <param name="untilApart">Stop once the first two are in different blocks, if that is enough to explain why.</param>
    public async Task<long[]> RunAsync(bool untilApart)
    {
        var (states, restored) = (job.State.Exploration.States, job.State.Refinement);
        job.Activity = new Activity("linking");
        var edges = (await job.RunAsync(new StartRefinement(states))).Tally;
        await Linker.LinkAsync(job, job.State.Exploration.Level, edges.Depth);
        if (restored is not null)
            await job.RunAsync(new Announce());

        var now = restored
            ?? new RefinementState(_equivalence is Bisimilarity.StateBased or Bisimilarity.Stateless ? 0 : 1, 1);
        for (var all = true; ; all = now.Round == 1)
        {
            (job.State, job.Activity) = (
                job.State with
                {
                    Refinement = now,
                },
                new Activity("refining", null, now.Round, now.Blocks)
            );
            await job.SafePointAsync();
            if (_equivalence == Bisimilarity.Branching && edges.Count > 0)
                await FollowInertAsync(all);
            var blocks = await SignAsync(all, byValuation: now.Round == 0);
            if (untilApart && _equivalence != Bisimilarity.Branching && blocks[0] != blocks[1])
                return blocks;
            await job.RunAsync(new Weigh(), atomic: true);
            await job.RunAsync(new Elect(), atomic: true);
            var added = (await job.RunAsync(new Split(now.Round), atomic: true)).Tally.Count;
            if (added == 0 && now.Round > 0)
                return blocks;
            now = new RefinementState(now.Round + 1, now.Blocks + added);
        }
    }

    public async Task<long[]> SignAsync(bool all, bool byValuation)
    {
        var replies = (await job.RunAsync(new Sign(all, byValuation, job.Program.Seeds), atomic: true)).Replies;
        return [.. job.Program.Seeds.Select((_, seed) => replies.Max(reply => reply.As<long>()[seed]))];
    }

    private async Task FollowInertAsync(bool all)
    {
        async Task<long> RunAsync(InertPhase phase) =>
            (await job.RunAsync(new FollowInert(phase, all), atomic: true)).Tally.Count;
        await RunAsync(InertPhase.Dirty);
        var dirty = await RunAsync(InertPhase.Prime);
        if (dirty > 0 && await RunAsync(InertPhase.Acyclic) < dirty)
            await RunAsync(InertPhase.Cyclic);
    }
}
