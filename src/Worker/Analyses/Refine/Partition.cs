using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>A block, at the shard that numbered it. It is part of the stored format.</summary>
internal record struct BlockRecord(long Size, BlockOrigin Origin);

/// <summary>
/// Which block each of a shard's states is in, which of them are dirty, and the blocks that the shard has numbered.
/// <code>
/// snapshot:  | states: 8 bytes | width of an id: 4 bytes | each state's block | blocks: 8 bytes | BlockRecord … |
/// </code>
/// </summary>
internal sealed unsafe class Partition(Arena arena) : ISnapshot
{
    // With at least one state in so many dirty, a pass over all flags is worth its while.
    private const int StatesPerDirtyToSort = 32;

    private NativeArray<byte> _blockIds;
    private NativeArray<StateFlags> _flags;

    [Flags]
    private enum StateFlags : byte
    {
        /// <summary>Its signature may have changed.</summary>
        Dirty = 1,

        /// <summary>Alone in its block, so it never needs a signature again.</summary>
        Alone = 2,

        /// <summary>Its branching signature waits to be passed to its predecessors.</summary>
        Queued = 4,
    }

    /// <summary>How a block's id is stored and sent.</summary>
    public FixedWidth IdWidth { get; private set; }

    /// <summary>By <see cref="Sharding.IndexOf"/>.</summary>
    public NativeList<BlockRecord> Owned { get; } = new(arena);

    /// <summary>Each dirty state once.</summary>
    public NativeList<StateId> Dirty { get; } = new(arena);

    public bool Exists => _blockIds.IsAllocated;

    private long States => _flags.Length;

    public BlockId this[StateId state]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new((long)IdWidth.Read(AddressOf(state)));
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => IdWidth.Replace(AddressOf(state), (ulong)value.Value);
    }

    /// <summary>Puts all states in the first block.</summary>
    /// <param name="allStates">On all shards together. There can be no more blocks than that.</param>
    public void Start(Graph graph, long allStates)
    {
        Allocate(graph.States.Count, FixedWidth.UpTo(graph.Sharding.LargestId(allStates)));
        if (graph.Sharding.OwnerOf(BlockId.First) == graph.Self)
            Owned.Add(new BlockRecord(allStates, new BlockOrigin(BlockId.First, BlockOrigin.BeforeAllRounds)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAlone(StateId state) => (_flags[state] & StateFlags.Alone) != 0;

    public void MarkAlone(StateId state) => _flags[state] |= StateFlags.Alone;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MarkDirty(StateId state)
    {
        ref var flags = ref _flags[state];
        if ((flags & (StateFlags.Dirty | StateFlags.Alone)) != 0)
            return;

        flags |= StateFlags.Dirty;
        Dirty.Add(state);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MarkAllDirty()
    {
        foreach (var state in new StateRange(0, States))
            MarkDirty(state);
    }

    /// <summary>Takes a state off the dirty ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateId TakeDirty()
    {
        var state = Dirty.Pop();
        _flags[state] &= ~StateFlags.Dirty;
        return state;
    }

    /// <summary>False if it was queued already.</summary>
    public bool MarkQueued(StateId state)
    {
        var wasQueued = (_flags[state] & StateFlags.Queued) != 0;
        _flags[state] |= StateFlags.Queued;
        return !wasQueued;
    }

    public void UnmarkQueued(StateId state) => _flags[state] &= ~StateFlags.Queued;

    /// <summary>In the order of their ids, the dirty states read their edges from memory in sequence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SortDirtyIfMany()
    {
        if (Dirty.Count < States / StatesPerDirtyToSort)
            return;

        Dirty.Clear();
        foreach (var state in new StateRange(0, States))
        {
            if ((_flags[state] & StateFlags.Dirty) != 0)
                Dirty.Add(state);
        }
    }

    public void Save(Stream to)
    {
        to.Put(States);
        to.Put(IdWidth.Bytes);
        to.PutAll(_blockIds);
        to.Put(Owned.Count);
        for (var index = 0L; index < Owned.Count; index++)
            to.Put(Owned[index]);
    }

    public void Load(Stream from)
    {
        var states = from.Get<long>();
        var idWidth = new FixedWidth(from.Get<int>());
        Allocate(states, idWidth);
        from.Fill(_blockIds);

        var blocks = from.Get<long>();
        for (var index = 0L; index < blocks; index++)
            Owned.Add(from.Get<BlockRecord>());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* AddressOf(StateId state)
    {
        Debug.Assert(state.Value < States);
        return _blockIds.Start + ((long)state.Value * IdWidth.Bytes);
    }

    private void Allocate(long states, FixedWidth idWidth)
    {
        IdWidth = idWidth;
        _blockIds = arena.Allocate<byte>(states * idWidth.Bytes);
        _flags = arena.Allocate<StateFlags>(states);
    }
}
