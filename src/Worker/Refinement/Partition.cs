using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Refinement;

/// <summary>A block, at the shard that numbered it. Parent and round of birth are the history of splits.</summary>
internal record struct BlockRecord(long Size, long Parent, long Born);

[Flags]
internal enum StateFlags : byte
{
    /// <summary>Its signature may have changed.</summary>
    Dirty = 1,

    /// <summary>Alone in its block, so it never needs a signature again.</summary>
    Alone = 2,
    Queued = 4,
}

/// <summary>Which block each of a shard's states is in, and the blocks that the shard owns.</summary>
internal sealed unsafe class Partition(Arena arena) : ISnapshot
{
    private byte* _blocks;
    private long _states;

    /// <summary>How a block's global id is stored and sent.</summary>
    public Narrow Id { get; private set; }

    public NativeList<BlockRecord> Owned { get; } = new(arena);

    public NativeList<uint> Dirty { get; } = new(arena);

    public StateFlags* Flags { get; private set; }

    public bool Exists => _blocks is not null;

    public long this[long state]
    {
        get => (long)Id.At(_blocks + (state * Id.Bytes));
        set => Id.Set(_blocks + (state * Id.Bytes), (ulong)value);
    }

    /// <summary>Puts all states in block 0, which shard 0 owns.</summary>
    public void Start(long states, long allStates, GlobalIds ids, int self)
    {
        Allocate(states, Narrow.UpTo(ids.Largest(allStates)));
        if (self == 0)
            Owned.Add(new BlockRecord(allStates, 0, -1));
    }

    public bool IsAlone(long state) => (Flags[state] & StateFlags.Alone) != 0;

    public void MarkDirty(uint state)
    {
        if ((Flags[state] & (StateFlags.Dirty | StateFlags.Alone)) != 0)
            return;
        Flags[state] |= StateFlags.Dirty;
        Dirty.Add(state);
    }

    public void MarkAllDirty()
    {
        for (var state = 0U; state < _states; state++)
            MarkDirty(state);
    }

    /// <summary>In order, they read their edges from memory in sequence.</summary>
    public void SortDirtyIfMany()
    {
        if (Dirty.Count < _states / 32)
            return;
        Dirty.Clear();
        for (var state = 0U; state < _states; state++)
        {
            if ((Flags[state] & StateFlags.Dirty) != 0)
                Dirty.Add(state);
        }
    }

    public void Save(Stream to)
    {
        to.Put(_states);
        to.Put(Id.Bytes);
        to.PutBytes(_blocks, _states * Id.Bytes);
        to.Put(Owned.Count);
        for (var i = 0L; i < Owned.Count; i++)
            to.Put(Owned[i]);
    }

    public void Load(Stream from)
    {
        Allocate(from.Get<long>(), new Narrow(from.Get<int>()));
        from.GetBytes(_blocks, _states * Id.Bytes);
        for (var count = from.Get<long>(); count > 0; count--)
            Owned.Add(from.Get<BlockRecord>());
    }

    private void Allocate(long states, Narrow id)
    {
        (_states, Id) = (states, id);
        _blocks = arena.Allocate<byte>(states * id.Bytes);
        Flags = arena.Allocate<StateFlags>(states);
    }
}
