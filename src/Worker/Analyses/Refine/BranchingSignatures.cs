using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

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
/// </summary>
internal sealed unsafe class BranchingSignatures
{
    // The table is rid of the signatures that no state has any more when it has about two for each state.
    private const int FewestToCollect = 1024;

    private readonly Graph _graph;
    private readonly Partition _partition;
    private readonly SuccessorBlocks _successors;
    private readonly InEdges<PlaceTag> _inEdges;
    private readonly StepSet _steps;
    private readonly RowBuffer _encoded;

    // By state: its signature's position in the table, and how many dirty inert successors it has yet to hear from.
    private readonly NativeArray<uint> _current;
    private readonly NativeArray<uint> _awaited;

    // The states whose signatures are to be passed back.
    private readonly NativeList<StateId> _queue;

    // Each distinct signature once, all under the first block. The other arena is for the next table.
    private RowTable _table;
    private Arena _tableMemory;
    private Arena _spareMemory;

    public BranchingSignatures(
        Arena arena,
        Graph graph,
        Partition partition,
        SuccessorBlocks successors,
        InEdges<PlaceTag> inEdges
    )
    {
        _graph = graph;
        _partition = partition;
        _successors = successors;
        _inEdges = inEdges;
        _steps = new StepSet(arena);
        _encoded = new RowBuffer(arena);
        _current = arena.Allocate<uint>(graph.States.Count);
        _awaited = arena.Allocate<uint>(graph.States.Count);
        _queue = new NativeList<StateId>(arena);
        _tableMemory = arena.NewChild();
        _spareMemory = arena.NewChild();
        _table = new RowTable(_tableMemory, Signature.Shape);

        var empty = InternSteps();
        Debug.Assert(empty == 0, "Every state starts with the empty signature.");
    }

    public bool HasQueued => !_queue.IsEmpty;

    public Signature Of(StateId state) => Signature.At(_table, _current[state]);

    public Round MarkPredecessors(SignScope scope)
    {
        if (scope == SignScope.AllStates)
            _partition.MarkAllDirty();

        return new MarkInertRound(this, _partition, _inEdges, _graph.Sharding);
    }

    public Round Start()
    {
        if (_table.Count > (2 * _graph.States.Count) + FewestToCollect)
            DropUnused();

        var dirty = new DirtyCursor(_partition);
        var started = 0L;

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

    public Round Inherit(Inheritance inheritance) =>
        new InheritRound(this, _partition, _inEdges, _graph.Sharding, inheritance);

    /// <summary>Step 1: a state has an inert step to a dirty one.</summary>
    public void AwaitSuccessor(StateId state)
    {
        _awaited[state]++;
        _partition.MarkDirty(state);
    }

    /// <summary>Step 4: a state that still waits for a successor passes back what it has.</summary>
    public void StopWaiting(StateId state)
    {
        if (_awaited[state] == 0)
            return;

        _awaited[state] = 0;
        Enqueue(state);
    }

    public StateId TakeQueued()
    {
        var state = _queue.Pop();
        _partition.UnmarkQueued(state);
        return state;
    }

    /// <summary>Steps 3 and 4: a state is sent the signature of an inert successor.</summary>
    public void Merge(StateId state, Signature inherited, Inheritance inheritance)
    {
        var before = _current[state];
        if (!AnyWidth.IsAt(_table.Log, before, inherited.Row))
        {
            _steps.AddAll(Of(state));
            _steps.AddAll(inherited);
            _current[state] = InternSteps();
        }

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

    // Step 2.
    private void StartAfresh(StateId state)
    {
        var inertSteps = _successors.AddStepsThatAreNotInert(state, _steps);
        var hasCleanInertSuccessor = inertSteps > _awaited[state];
        if (hasCleanInertSuccessor)
            _steps.AddAll(Of(state));

        _current[state] = InternSteps();
        if (_awaited[state] == 0)
            Enqueue(state);
    }

    private void Enqueue(StateId state)
    {
        if (_partition.MarkQueued(state))
            _queue.Add(state);
    }

    // Empties the buffer of steps into the table, and returns their position there.
    private uint InternSteps()
    {
        _steps.Normalise();
        _encoded.Clear();
        _steps.Encode(BlockId.First, _encoded);
        _steps.Clear();
        return _encoded.AddTo(_table)[0];
    }

    private void DropUnused()
    {
        var kept = new RowTable(_spareMemory, Signature.Shape);
        foreach (var state in _graph.States.All)
            _current[state] = kept.Add(Of(state).Row.Span);

        _table = kept;
        _tableMemory.Free();
        (_tableMemory, _spareMemory) = (_spareMemory, _tableMemory);
    }
}

/// <summary>Walks the dirty states that are not alone in their block, also those that become dirty meanwhile.</summary>
internal struct DirtyCursor(Partition partition)
{
    private long _taken;

    public StateId Current { get; private set; }

    public readonly bool HasMore => _taken < partition.Dirty.Count;

    public bool MoveNext()
    {
        while (HasMore)
        {
            Current = partition.Dirty[_taken++];
            if (!partition.IsAlone(Current))
                return true;
        }

        return false;
    }
}
