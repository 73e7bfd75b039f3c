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
/// <param name="shortcuts">Null if the history of the splits is to be read.</param>
internal sealed class Refinement(JobContext job, Bisimilarity equivalence, Shortcuts? shortcuts = null)
{
    private const long ValuationRound = 0;
    private const long FirstStepRound = 1;

    private readonly SplitHistory _history = shortcuts is null ? SplitHistory.Kept : SplitHistory.Dropped;
    private Shortcuts? _shortcuts = shortcuts;

    // Whether a branching signature has ever been too large for a flat list.
    private bool _hasTrees;

    private bool _hasEdges;
    private bool _followsInertSteps;

    // States that have become dirty in this round.
    private long _dirtied;

    /// <summary>Edges of the quotient that the shards do not hold.</summary>
    public long UnlistedEdges { get; private set; }

    private RefinementState Now
    {
        get => job.State.Refinement!;
        set => job.State = job.State with { Refinement = value };
    }

    // If most states are dirty, signing the rest costs less than finding those with an inert step to a dirty one.
    private bool SignsAllNext => _followsInertSteps && 3 * _dirtied > 2 * job.State.Exploration.States;

    /// <summary>Returns the blocks of the program's seeds.</summary>
    public async Task<BlockId[]> RunAsync(RefineUntil until, EdgeScope edges)
    {
        var first = new RefinementState(equivalence.SeesValuations() ? ValuationRound : FirstStepRound, Blocks: 1);
        var start = job.State.Refinement ?? first;
        await job.RunAsync(new StartRefinement(job.State.Exploration.States, _history));

        // Unless it follows inert steps, the first round needs no edges, and may leave few states that need any.
        // A resumed job signs by labels again unless its rounds are history: that finds those states once more, so it
        // fits where it did before.
        var isBranching = equivalence.HasInertSteps();
        var needsEdges = isBranching || (start != first && _history == SplitHistory.Kept);
        var tauSteps = needsEdges ? await LinkAsync(EdgeScope.AllStates, start) : 0;
        _followsInertSteps = isBranching && tauSteps > 0;
        if (_followsInertSteps)
            _shortcuts = null;

        Now = start;
        if (_followsInertSteps && equivalence == Bisimilarity.DivergenceBranching)
            await CollapseCyclesAsync();

        return await RunRoundsAsync(until, edges);
    }

    /// <summary>For when <see cref="Shortcuts"/> have left a block that is not stable.</summary>
    public Task FinishInFullAsync()
    {
        _shortcuts = null;
        return RunRoundsAsync(RefineUntil.Stable, EdgeScope.AllStates);
    }

    /// <summary>Signs all states by their whole signatures, and returns the blocks of the program's seeds.</summary>
    public Task<BlockId[]> SignAllAsync() =>
        SignAsync(new Sign(SignScope.AllStates, SignatureKind.Steps, job.Program.Seeds, Portion.Whole));

    private async Task<BlockId[]> RunRoundsAsync(RefineUntil until, EdgeScope edges)
    {
        var scope = SignScope.AllStates;
        while (true)
        {
            var before = Now;
            var kind =
                before.Round == ValuationRound ? SignatureKind.Valuation
                : _hasEdges ? SignatureKind.Steps
                : SignatureKind.Labels;

            BlockId[] seeds = [];
            foreach (var sign in PlanRound(scope, kind))
            {
                job.Activity = new JobActivity("refining", Round: Now.Round, Blocks: Now.Blocks);
                if (_followsInertSteps)
                    await FollowInertStepsAsync(scope);

                seeds = await SignAsync(sign);
                if (until == RefineUntil.SidesPart && seeds[0] != seeds[1])
                    return seeds;

                await SplitAsync();
            }

            if (Now.Blocks == before.Blocks && kind == SignatureKind.Steps)
                return seeds;

            Now = Now with { Round = before.Round + 1 };
            scope = kind == SignatureKind.Steps && !SignsAllNext ? SignScope.DirtyStates : SignScope.AllStates;
            if (!_hasEdges)
                await LinkAsync(edges, Now);
        }
    }

    private Sign[] PlanRound(SignScope scope, SignatureKind kind)
    {
        var dirty = scope == SignScope.AllStates ? job.State.Exploration.States : _dirtied;
        _dirtied = 0;

        // No later round would notice two valuations with one digest.
        var allowed = kind == SignatureKind.Valuation ? null : _shortcuts;
        var signs = new Sign[allowed?.PortionsFor(dirty / job.Sharding.Count, Now.Blocks) ?? 1];
        for (var i = 0; i < signs.Length; i++)
        {
            var portion = new Portion(i, signs.Length);
            var marks = i == 0 ? scope : SignScope.DirtyStates;
            signs[i] = new Sign(marks, kind, job.Program.Seeds, portion, allowed?.MostDigestBits);
        }

        return signs;
    }

    // Returns the blocks that the program's seeds are in before the split that may follow.
    private async Task<BlockId[]> SignAsync(Sign sign)
    {
        if (_hasTrees)
            await job.RunAsync(new ShareTrees(sign.Scope));

        var result = await job.RunAsync(sign);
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
        var listed = await job.RunAsync(new ListEdges(scope, explored.Transitions));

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

    private async Task SplitAsync()
    {
        await job.RunAsync(new SizeSubBlocks());

        // These two change the partition, which is whole again only after both.
        await job.RunAtomicallyAsync(new KeepLargest());
        var split = await job.RunAtomicallyAsync(new Split(Now.Round, _history));
        Now = Now with { Blocks = Now.Blocks + split.Replies<NewBlocks>().Sum(reply => reply.Count) };
        _dirtied += split.Tally.DirtiedStates;
    }
}
