using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Blocks;

/// <summary>A block, at the shard that numbered it. It is part of the stored format.</summary>
internal readonly record struct BlockRecord(long Size, BlockOrigin Origin);

/// <summary>
/// Which block each of a shard's states is in, which of them are dirty, and the blocks that the shard has numbered.
/// <code>
/// snapshot:  | states: 8 bytes | width of an id: 4 bytes | each state's block | blocks: 8 bytes | BlockRecord … |
/// </code>
/// </summary>
internal sealed unsafe class Partition : ISnapshot
{
    // With at least one state in so many dirty, a pass over all flags is worth its while.
    private const int StatesPerDirtyToSort = 32;

    private readonly Arena _arena;
    private readonly Arena _historyMemory;

    // Like the sizes, as far as the job keeps a history.
    private NativeList<BlockOrigin> _origins;

    private NativeArray<byte> _blockIds;
    private NativeArray<StateFlags> _flags;
    private bool _hasUnlisted;

    public Partition(Arena arena)
    {
        _arena = arena;
        _historyMemory = arena.NewChild();
        _origins = new NativeList<BlockOrigin>(_historyMemory);
        Sizes = new NativeList<long>(arena);
        Dirty = new NativeList<StateId>(arena);
    }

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

    /// <summary>Of the blocks that this shard has numbered, by <see cref="Sharding.IndexOf"/>.</summary>
    public NativeList<long> Sizes { get; }

    /// <summary>Each dirty state once, except those that <see cref="ListDirty"/> has left out.</summary>
    public NativeList<StateId> Dirty { get; }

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
            AddBlock(allStates, new BlockOrigin(BlockId.First, BlockOrigin.BeforeAllRounds));
    }

    /// <param name="origin">Null once the job keeps no history.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddBlock(long size, BlockOrigin? origin)
    {
        Debug.Assert(origin is null || _origins.Count == Sizes.Count);
        Sizes.Add(size);
        if (origin is { } known)
            _origins.Add(known);
    }

    /// <summary>A snapshot has an origin for each block, even if the job has no use for them.</summary>
    public void DropHistory()
    {
        _historyMemory.Free();
        _origins = new NativeList<BlockOrigin>(_historyMemory);
    }

    /// <summary>It means nothing if the job keeps no history.</summary>
    public BlockOrigin OriginOf(long index) => index < _origins.Count ? _origins[index] : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAlone(StateId state) => (_flags[state] & StateFlags.Alone) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchFlags(StateId state) => Cache.Prefetch(_flags.Start + state.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchBlock(StateId state) => Cache.Prefetch(_blockIds.Start + ((long)state.Value * IdWidth.Bytes));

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

    /// <summary>Makes <see cref="Dirty"/> the dirty states of some blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ListDirty(Portion portion)
    {
        // In the order of their ids, many states read their edges from memory in sequence.
        var areFew = Dirty.Count < States / StatesPerDirtyToSort;
        if (portion == Portion.Whole && !_hasUnlisted && areFew)
            return;

        _hasUnlisted = portion != Portion.Whole;
        Dirty.Clear();
        var flags = _flags.Start;
        var ids = _blockIds.Start;
        var width = IdWidth;
        foreach (var state in new StateRange(0, States))
        {
            // Neither test can be predicted, but together they mostly fail.
            var isDirty = (flags[state.Value] & StateFlags.Dirty) != 0;
            var block = new BlockId((long)width.Read(ids + ((long)state.Value * width.Bytes)));
            if (isDirty & portion.Has(block))
                Dirty.Add(state);
        }
    }

    public void Save(Stream to)
    {
        to.Put(States);
        to.Put(IdWidth.Bytes);
        to.PutAll(_blockIds);
        to.Put(Sizes.Count);
        for (var index = 0L; index < Sizes.Count; index++)
            to.Put(new BlockRecord(Sizes[index], OriginOf(index)));
    }

    public void Load(Stream from)
    {
        var states = from.Get<long>();
        var idWidth = new FixedWidth(from.Get<int>());
        Allocate(states, idWidth);
        from.Fill(_blockIds);

        var blocks = from.Get<long>();
        for (var index = 0L; index < blocks; index++)
        {
            var block = from.Get<BlockRecord>();
            AddBlock(block.Size, block.Origin);
        }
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
        _blockIds = _arena.Allocate<byte>(states * idWidth.Bytes);
        _flags = _arena.Allocate<StateFlags>(states);
    }
}
