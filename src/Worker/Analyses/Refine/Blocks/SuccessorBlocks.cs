using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Blocks;

/// <summary>
/// For each edge that leaves a shard's states: its label, and the block that its target was last said to be in. With
/// these a state is signed without asking any other shard.
/// <code>
/// entry:  | label | block |
/// </code>
/// </summary>
internal sealed unsafe class SuccessorBlocks
{
    // How many updates apart the two fetches and the write of one update are.
    private const int Lookahead = 24;

    private readonly Graph _graph;
    private readonly Partition _partition;
    private readonly FixedWidth _label;
    private readonly FixedWidth _block;
    private readonly NativeLog _entries;

    // By state, and one more: the number of entries before its own.
    private readonly NarrowArray _firstEntries;
    private readonly long _mostEdges;
    private readonly Scratch<TargetMoved> _updates;
    private readonly StepSet _labels;

    /// <param name="edgeMemory">For the entries.</param>
    public SuccessorBlocks(
        Arena arena,
        Arena edgeMemory,
        Graph graph,
        Partition partition,
        LabelTable labels,
        long mostEdges
    )
    {
        _mostEdges = mostEdges;
        _graph = graph;
        _partition = partition;
        _label = FixedWidth.UpTo(labels.Count - 1);
        _block = partition.IdWidth;
        _entries = new NativeLog(edgeMemory, _label.Bytes + _block.Bytes);
        _firstEntries = new NarrowArray(edgeMemory, graph.States.Count + 1, mostEdges);
        _updates = new Scratch<TargetMoved>(arena);
        _labels = new StepSet(arena);
    }

    /// <summary>Makes the entries, with every target in the first block.</summary>
    public Round ListLabels(EdgeScope scope)
    {
        var states = _graph.States.All;
        var unlisted = 0L;
        var largestDegree = 0L;
        var tauSteps = 0L;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        bool ListSlice()
        {
            foreach (var state in states.Take(Round.Slice))
            {
                _graph.Expand(state);
                var labels = _graph.Labels;
                largestDegree = Math.Max(largestDegree, labels.Length);
                if (scope == EdgeScope.ForCounting && _partition.IsAlone(state) && AreDistinct(labels))
                    unlisted += labels.Length;
                else
                    tauSteps += Append(labels);
                _firstEntries[state.Value + 1L] = _entries.Count;
            }

            if (_entries.Count > _mostEdges)
                throw new InvalidOperationException("The states have more edges than exploring counted.");

            return states.HasMore;
        }

        return Round.InSlices(ListSlice, () => new EdgeSummary(largestDegree, tauSteps, unlisted));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(ReadOnlySpan<StateId> states)
    {
        foreach (var state in states)
            Cache.PrefetchWord(_firstEntries.AddressOf(state.Value));

        foreach (var state in states)
        {
            Cache.Prefetch(_entries.AddressOf(_firstEntries[state.Value]));
            Cache.PrefetchWord(_entries.AddressOf(_firstEntries[state.Value + 1L]));
        }
    }

    public bool HasEntries(StateId state) => _firstEntries[state.Value] < _firstEntries[state.Value + 1L];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddAllSteps(StateId state, StepSet into)
    {
        var first = _firstEntries[state.Value];
        var steps = into.Extend(checked((int)(_firstEntries[state.Value + 1L] - first)));
        for (var i = 0; i < steps.Length; i++)
            steps[i] = StepAt(first + i);
    }

    /// <summary>Leaves out the <c>tau</c> steps within the state's own block, and returns how many those are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int AddStepsThatAreNotInert(StateId state, StepSet into)
    {
        var inertStep = new BlockStep(LabelId.Tau, _partition[state]);
        var inert = 0;
        var end = _firstEntries[state.Value + 1L];
        for (var entry = _firstEntries[state.Value]; entry < end; entry++)
        {
            var step = StepAt(entry);
            if (step == inertStep)
                inert++;
            else
                into.Add(step);
        }

        return inert;
    }

    /// <summary>Takes effect at the next <see cref="ApplyUpdates"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Queue(TargetMoved update) => _updates.Add(update);

    /// <summary>Writes the new blocks, and marks the states that they belong to as dirty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyUpdates()
    {
        const int FarAhead = 2 * Lookahead;
        var updates = _updates.Span;
        for (var i = 0; i < updates.Length; i++)
        {
            if (i + FarAhead < updates.Length)
            {
                var source = updates[i + FarAhead].Source;
                Cache.PrefetchWord(_firstEntries.AddressOf(source.Value));
                _partition.PrefetchFlags(source);
            }

            if (i + Lookahead < updates.Length)
                Cache.PrefetchWord(EntryOf(updates[i + Lookahead]) + _label.Bytes);

            var update = updates[i];
            _block.Replace(EntryOf(update) + _label.Bytes, (ulong)update.Block.Value);
            _partition.MarkDirty(update.Source);
        }

        _updates.Clear();
    }

    private bool AreDistinct(ReadOnlySpan<LabelId> labels)
    {
        _labels.Become(labels);
        _labels.DropRepeats();
        return _labels.Steps.Length == labels.Length;
    }

    // Returns the number of tau steps.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Append(ReadOnlySpan<LabelId> labels)
    {
        var tauSteps = 0;
        foreach (var label in labels)
        {
            var entry = _entries.Append();
            _label.Append(entry, label.Value);
            _block.Append(entry + _label.Bytes, (ulong)BlockId.First.Value);
            if (label == LabelId.Tau)
                tauSteps++;
        }

        return tauSteps;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private BlockStep StepAt(long index)
    {
        var entry = _entries[index];
        return new BlockStep(new LabelId(_label.Read(entry)), new BlockId((long)_block.Read(entry + _label.Bytes)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* EntryOf(TargetMoved update)
    {
        var index = _firstEntries[update.Source.Value] + update.Place;
        Debug.Assert(index < _firstEntries[update.Source.Value + 1L], "The state has no edge in that place.");
        return _entries[index];
    }
}
