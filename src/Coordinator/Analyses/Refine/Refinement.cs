using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Refine;

internal enum RefineUntil
{
    /// <summary>No block splits any more.</summary>
    Stable,

    /// <summary>The first two seeds are in different blocks, if that comes sooner.</summary>
    SidesPart,
}

/// <summary>
/// Drives the rounds of signature refinement. Round 0 splits by valuation, where that counts, and the others by steps.
/// A checkpoint can be taken at any time but while blocks split. It does not say which states are dirty, so the first
/// round after a restore signs them all.
/// </summary>
internal sealed class Refinement(JobContext job, Bisimilarity equivalence)
{
    private const long ValuationRound = 0;
    private const long FirstStepRound = 1;

    // Whether a branching signature has ever been too large for a flat list.
    private bool _hasTrees;

    private bool _hasEdges;

    /// <summary>Edges of the quotient that the shards do not hold.</summary>
    public long UnlistedEdges { get; private set; }

    /// <summary>Returns the blocks of the program's seeds.</summary>
    public async Task<BlockId[]> RunAsync(RefineUntil until, EdgeScope edges)
    {
        var first = new RefinementState(equivalence.SeesValuations() ? ValuationRound : FirstStepRound, Blocks: 1);
        var now = job.State.Refinement ?? first;
        await job.RunAsync(new StartRefinement(job.State.Exploration.States));

        // Unless it follows inert steps, the first round needs no edges, and may leave few states that need any.
        var needsEdges = now != first || equivalence == Bisimilarity.Branching;
        var tauSteps = needsEdges ? await LinkAsync(EdgeScope.AllStates, now) : 0;
        var followsInertSteps = equivalence == Bisimilarity.Branching && tauSteps > 0;
        var scope = SignScope.AllStates;
        while (true)
        {
            job.State = job.State with { Refinement = now };
            job.Activity = new JobActivity("refining", Round: now.Round, Blocks: now.Blocks);

            if (followsInertSteps)
                await FollowInertStepsAsync(scope);
            var kind =
                now.Round == ValuationRound ? SignatureKind.Valuation
                : _hasEdges ? SignatureKind.Steps
                : SignatureKind.Labels;
            var seeds = await SignAsync(scope, kind);
            if (until == RefineUntil.SidesPart && seeds[0] != seeds[1])
                return seeds;

            var newBlocks = await SplitAsync(now.Round);
            if (newBlocks == 0 && kind == SignatureKind.Steps)
                return seeds;

            now = new RefinementState(now.Round + 1, now.Blocks + newBlocks);
            scope = _hasEdges && now.Round != FirstStepRound ? SignScope.DirtyStates : SignScope.AllStates;
            job.State = job.State with { Refinement = now };
            if (!_hasEdges)
                await LinkAsync(edges, now);
        }
    }

    /// <summary>Returns the blocks that the program's seeds are in before the split that may follow.</summary>
    public async Task<BlockId[]> SignAsync(SignScope scope, SignatureKind kind)
    {
        if (_hasTrees)
            await job.RunAsync(new ShareTrees(scope));

        var result = await job.RunAsync(new Sign(scope, kind, job.Program.Seeds));
        var blocks = new BlockId[job.Program.Seeds.Length];
        foreach (var reply in result.Replies<WatchedBlocks>())
        {
            for (var seed = 0; seed < blocks.Length; seed++)
                blocks[seed] = reply.Blocks[seed] ?? blocks[seed];
        }

        return blocks;
    }

    // Returns the number of tau steps.
    private async Task<long> LinkAsync(EdgeScope scope, RefinementState now)
    {
        var explored = job.State.Exploration;
        job.Activity = new JobActivity("linking");
        job.HasEdges = true;
        var listed = await job.RunAsync(new ListEdges(scope));

        var summaries = listed.Replies<EdgeSummary>();
        var largestDegree = summaries.Max(edges => edges.LargestDegree);
        await Linker.LinkAsync(job, mostStates => new LinkByPlace(explored.Level, mostStates, largestDegree));
        if (now.Blocks > 1)
            await job.RunAsync(new SendBlocks());

        _hasEdges = true;
        UnlistedEdges = summaries.Sum(edges => edges.Unlisted);
        return summaries.Sum(edges => edges.TauSteps);
    }

    private async Task FollowInertStepsAsync(SignScope scope)
    {
        await job.RunAsync(new MarkInertPredecessors(scope));
        var started = await job.RunAsync(new StartSignatures());
        var dirtyStates = started.Replies<SignaturesStarted>().Sum(reply => reply.States);
        if (dirtyStates == 0)
            return;

        var inOrder = await job.RunAsync(new InheritInOrder());
        _hasTrees |= inOrder.Tally.Trees > 0;
        var hasCycle = inOrder.Tally.SignaturesPassed < dirtyStates;
        if (!hasCycle)
            return;

        var onCycles = await job.RunAsync(new InheritOnCycles());
        var hasGivenUp = onCycles.Tally.Trees > 0;
        if (hasGivenUp)
        {
            await CollapseCyclesAsync();
            await FollowInertStepsAsync(SignScope.AllStates);
        }
    }

    private async Task CollapseCyclesAsync()
    {
        while (true)
        {
            var started = await job.RunAsync(new StartColouring());
            if (started.Replies<OpenStates>().TrueForAll(open => open.Count == 0))
                break;

            await job.RunAsync(new SpreadColours());
            await job.RunAsync(new ClaimComponents());
        }

        await job.RunAsync(new CountMembers());
    }

    // Returns the number of new blocks.
    private async Task<long> SplitAsync(long round)
    {
        await job.RunAsync(new SizeSubBlocks());

        // These two change the partition, which is whole again only after both.
        await job.RunAtomicallyAsync(new KeepLargest());
        var split = await job.RunAtomicallyAsync(new Split(round));
        return split.Replies<NewBlocks>().Sum(reply => reply.Count);
    }
}
