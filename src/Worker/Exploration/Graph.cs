using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Exploration;

/// <summary>The first state of a breadth-first level in a shard's log.</summary>
internal readonly record struct LevelStart(long Level, long First);

/// <summary>A shard's part of the state space: its states in level order, and the means to expand them.</summary>
internal sealed unsafe class Graph(Arena arena, StateShape shape, StateSpace space, int self, int shards)
{
    /// <summary>The number of states that a kernel handles between looks at its outbox.</summary>
    public const int Slice = 256;

    private uint[] _ids = [];

    public int Self { get; } = self;

    public int Shards { get; } = shards;

    public GlobalIds Ids { get; } = new(shards);

    public StateShape Shape { get; } = shape;

    public StateCodec Codec { get; } = new(shape);

    public StateSpace Space { get; } = space;

    public StateTable Table { get; } = new(arena, shape);

    /// <summary>Only the levels that have a state on this shard.</summary>
    public NativeList<LevelStart> Levels { get; } = new(arena);

    public SentCache Sent => field ??= new SentCache(arena);

    /// <summary>The states before this one are expanded.</summary>
    public long Cursor { get; set; }

    /// <summary>Scratch for the successors that a kernel makes.</summary>
    public Successors Outgoing { get; } = new();

    /// <summary>Scratch for the states of a batch.</summary>
    public Successors Incoming { get; } = new();

    /// <summary>The number of states in the levels before this one.</summary>
    public long StartOf(long level)
    {
        var (low, high) = (0L, Levels.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = Levels[middle].Level < level ? (middle + 1, high) : (low, middle);
        }
        return low < Levels.Count ? Levels[low].First : Table.Count;
    }

    /// <summary>Records that a state just added belongs to this level.</summary>
    public void Enter(long level, long id)
    {
        if (Levels.Count == 0 || Levels[Levels.Count - 1].Level < level)
            Levels.Add(new LevelStart(level, id));
    }

    /// <summary>Replaces <see cref="Outgoing"/> by the transitions of a state. False if it evaluates a run-time error.</summary>
    public bool Expand(long id)
    {
        ulong scratch;
        Outgoing.Clear();
        return Space.Expand(Table.Log.Read(id, &scratch), Outgoing);
    }

    /// <summary>The least label in the set with which a state steps to the target, if there is one.</summary>
    public ulong? LeastLabel(long id, ReadOnlySpan<ulong> target, LabelFilter? labels)
    {
        ulong? least = null;
        Expand(id);
        var successor = Outgoing.Targets;
        for (var i = 0; i < Outgoing.Count; i++, successor += Shape.WordsOf(successor))
        {
            var label = Outgoing.Labels[i];
            if (
                *successor == target[0]
                && new ReadOnlySpan<ulong>(successor, target.Length).SequenceEqual(target)
                && !(least < label)
                && labels?.Matches(label) != false
            )
                least = label;
        }
        return least;
    }

    /// <summary>The ids of the states in <see cref="Incoming"/>.</summary>
    public ReadOnlySpan<uint> Identify(bool add = false)
    {
        if (_ids.Length < Incoming.Count)
            _ids = new uint[Incoming.Count * 2];
        fixed (uint* ids = _ids)
        {
            if (add)
                Table.Add(Incoming.Targets, Incoming.Count, ids);
            else
                Table.Find(Incoming.Targets, Incoming.Count, ids);
        }
        return _ids.AsSpan(0, Incoming.Count);
    }

    public int Owner(ulong* state, int words) => StateHash.Shard(StateHash.Of(state, words), Shards);

    public void Seed(ulong[][] states)
    {
        foreach (var state in states.Where(s => StateHash.Owner(s, Shards) == Self))
        {
            Enter(0, 0);
            fixed (ulong* words = state)
                Table.Add(words, 1);
        }
    }
}
