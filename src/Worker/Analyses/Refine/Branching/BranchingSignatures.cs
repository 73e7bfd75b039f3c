using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>When a state passes its branching signature to its inert predecessors.</summary>
internal enum Inheritance
{
    /// <summary>Once, when it has those of all its dirty inert successors.</summary>
    InOrder,

    /// <summary>Whenever it has grown. This is for the states that a cycle keeps from ever having them all.</summary>
    OnCycles,
}

/// <summary>
/// Signatures for branching bisimilarity.
/// <para>
/// A <c>tau</c> step within a block is <i>inert</i>: nobody can see it. A state's branching signature is every other
/// step that it can take after any number of inert ones. In <c>s -tau-> t -a-> u</c> with s and t in one block, both
/// have the signature {(a, block of u)}, and so they stay together. So a signature is the state's own steps that are
/// not inert, and the signatures of its inert successors.
/// </para>
/// <para>
/// Each round works them out in four steps. (1) A state with an inert step to a dirty one becomes dirty, and counts
/// such steps. (2) Each dirty state starts afresh from its own steps, so that nothing stale goes round a cycle. It need
/// not ask a clean inert successor: that still has the signature which the whole block shared after the last round,
/// and which is therefore the dirty state's own last one. (3) Signatures flow backwards along the inert steps, each as
/// soon as it is complete. (4) What is left lies on or before a cycle, and is passed round until no signature grows.
/// </para>
/// <para>
/// Step 4 is cheap only while signatures are small. Once one is not, the <see cref="TauCycles"/> are collapsed, and
/// from then on step 3 does it all. The states of a cycle share one signature. So each <i>member</i> hands its own to
/// the cycle's <i>leader</i>, and the leader's then flows back to them along the steps within the cycle.
/// </para>
/// <para>
/// Where divergence counts, the cycles are collapsed at the start, and the leader of each keeps one inert step.
/// </para>
/// </summary>
internal sealed unsafe class BranchingSignatures
{
    private readonly Arena _arena;
    private readonly Graph _graph;
    private readonly Partition _partition;
    private readonly SuccessorBlocks _successors;
    private readonly InEdges<PlaceTag> _inEdges;
    private readonly StepSet _steps;
    private readonly StepSetTable _sets;

    // By state: its signature, and how many dirty inert successors and members it has yet to hear from.
    private readonly NativeArray<SetId> _current;
    private readonly NativeArray<uint> _awaited;

    // The states whose signatures are to be passed on.
    private readonly NativeList<StateId> _queue;

    // Once the cycles are collapsed. A dirty member's steps within its cycle are counted until it has the signature of
    // its leader.
    private TauCycles? _cycles;
    private NativeArray<uint> _stepsWithinCycle;

    // Whether step 1 was left out in this round: if all states are dirty, each can count its steps by itself.
    private bool _awaitsAllInert;

    public BranchingSignatures(
        Arena arena,
        Graph graph,
        Partition partition,
        SuccessorBlocks successors,
        InEdges<PlaceTag> inEdges
    )
    {
        _arena = arena;
        _graph = graph;
        _partition = partition;
        _successors = successors;
        _inEdges = inEdges;
        _steps = new StepSet(arena);
        _sets = new StepSetTable(arena);
        _current = arena.Allocate<SetId>(graph.States.Count);
        _awaited = arena.Allocate<uint>(graph.States.Count);
        _queue = new NativeList<StateId>(arena);
        Sharing = new SetSharing(arena, _sets, graph.Self);
    }

    public SetSharing Sharing { get; }

    public bool SeesDivergence { get; init; }

    public bool HasQueued => !_queue.IsEmpty;

    public SetId SetOf(StateId state) => _current[state];

    public Signature Of(StateId state) => _sets[_current[state]];

    /// <summary>Null until the cycles are collapsed.</summary>
    public GlobalStateId? LeaderOf(StateId state) => _cycles?.LeaderOf(state);

    /// <summary>The leader of a member that does not have its cycle's signature yet.</summary>
    public GlobalStateId? AwaitedLeaderOf(StateId state) =>
        _cycles is not null && _stepsWithinCycle[state] > 0 ? _cycles.LeaderOf(state) : null;

    /// <summary>Takes the cycles as collapsed from the next step 1 on, by when they must all be found.</summary>
    public void Collapse(TauCycles cycles)
    {
        _cycles = cycles;
        _stepsWithinCycle = _arena.Allocate<uint>(_graph.States.Count);
    }

    /// <summary>Adds the steps that a state has by itself, and returns the number of its inert ones.</summary>
    public int AddOwnSteps(StateId state, StepSet into)
    {
        if (SeesDivergence && _cycles!.LeadsCycle(state))
            into.Add(new BlockStep(LabelId.Tau, _partition[state]));

        return _successors.AddStepsThatAreNotInert(state, into);
    }

    public Round MarkPredecessors(SignScope scope)
    {
        if (scope == SignScope.AllStates)
            _partition.MarkAllDirty();

        _awaitsAllInert = scope == SignScope.AllStates && _cycles is null;
        return _awaitsAllInert ? Round.Done : new MarkInertRound(this, _partition, _inEdges, _graph.Sharding);
    }

    public Round Start()
    {
        Sharing.Forget();
        _sets.CollectIfDue(_current);

        var dirty = new DirtyCursor(_partition);
        var started = 0L;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        bool StartSlice()
        {
            for (var i = 0; i < Round.Slice && dirty.MoveNext(); i++)
            {
                StartAfresh(dirty.Current);
                started++;
            }

            return dirty.HasMore;
        }

        return Round.InSlices(StartSlice, () => new SignaturesStarted(started));
    }

    public Round Inherit(Inheritance inheritance) => new InheritRound(this, _partition, _inEdges, _graph, inheritance);

    public Round ShareTrees(SignScope scope)
    {
        if (scope == SignScope.AllStates)
            _partition.MarkAllDirty();

        return new ShareTreesRound(this, _partition, _graph.Sharding);
    }

    /// <summary>Step 1: a state has an inert step to a dirty one.</summary>
    public void AwaitSuccessor(TauToDirty step)
    {
        if (IsWithinCycle(step))
            _stepsWithinCycle[step.Source]++;
        else
            _awaited[step.Source]++;

        _partition.MarkDirty(step.Source);
    }

    /// <summary>Step 4: a state that still waits for a successor passes back what it has.</summary>
    public void StopWaiting(StateId state)
    {
        if (_awaited[state] == 0)
            return;

        _awaited[state] = 0;
        Enqueue(state);
    }

    /// <summary>Fetches what merging into a state's signature, or passing that on, will read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(StateId state)
    {
        _partition.PrefetchBlock(state);
        Cache.Prefetch(_current.Start + state.Value);
        Cache.Prefetch(_awaited.Start + state.Value);
    }

    /// <summary>Those that <see cref="TakeQueued"/> gives next, as many as there is room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<StateId> NextQueued(Span<StateId> room)
    {
        var next = room[..(int)Math.Min(room.Length, _queue.Count)];
        for (var i = 0; i < next.Length; i++)
            next[i] = _queue[_queue.Count - 1 - i];

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateId TakeQueued()
    {
        var state = _queue.Pop();
        _partition.UnmarkQueued(state);
        return state;
    }

    /// <summary>Steps 3 and 4: a state is sent the signature of an inert successor, or of a member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Merge(InheritRecord inherited, Inheritance inheritance)
    {
        var state = inherited.Step.Source;
        if (IsWithinCycle(inherited.Step))
        {
            AdoptFromCycle(state, inherited.Sender, inherited.Set);
            return;
        }

        var before = _current[state];
        _current[state] = Union(before, inherited.Sender, inherited.Set);

        if (inheritance == Inheritance.InOrder)
        {
            Debug.Assert(_awaited[state] > 0, "A signature comes that nobody waits for.");
            if (--_awaited[state] == 0)
                Enqueue(state);
        }
        else if (_current[state] != before)
        {
            Enqueue(state);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsWithinCycle(TauToDirty step) => step.Leader is { } leader && leader == LeaderOf(step.Source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SetId Union(SetId own, ShardId sender, Signature inherited) =>
        StepSetTable.IsTree(inherited)
            ? _sets.Union(own, Sharing.Import(sender, inherited))
            : _sets.Union(own, inherited);

    // What comes from within the cycle is the leader's signature, so the first is enough.
    private void AdoptFromCycle(StateId state, ShardId sender, Signature inherited)
    {
        if (_stepsWithinCycle[state] == 0)
            return;

        Debug.Assert(_awaited[state] == 0, "The leader has not waited for this member.");
        _stepsWithinCycle[state] = 0;
        _current[state] = Union(SetId.Empty, sender, inherited);
        Enqueue(state);
    }

    // Step 2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartAfresh(StateId state)
    {
        var inertSteps = AddOwnSteps(state, _steps);
        if (_awaitsAllInert)
            _awaited[state] = (uint)inertSteps;

        var stepsToDirty = _awaited[state] + (_cycles is null ? 0 : _stepsWithinCycle[state]);
        var hasCleanInertSuccessor = inertSteps > stepsToDirty;

        var own = _sets.Intern(_steps);
        _current[state] = hasCleanInertSuccessor ? _sets.Union(own, _current[state]) : own;

        // The members reach the leader by inert steps, and it reaches them. So all are dirty if one is.
        if (_cycles is not null && _cycles.IsLeader(state))
        {
            _stepsWithinCycle[state] = 0;
            _awaited[state] += _cycles.MembersOf(state);
        }

        if (_awaited[state] == 0)
            Enqueue(state);
    }

    private void Enqueue(StateId state)
    {
        if (_partition.MarkQueued(state))
            _queue.Add(state);
    }
}
