using System.Diagnostics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Signatures;

/// <summary>A tree or a part of one, with the id by which later records of its sender refer to it.</summary>
internal readonly unsafe struct SharedSet(ShardId sender, SetId id, Signature set) : IRecord<SharedSet, NoFormat>
{
    public ShardId Sender { get; } = sender;

    public SetId Id { get; } = id;

    public Signature Set { get; } = set;

    public int MostBytes => (2 * Varint.MostBytes) + StateCodec.MostBytes(Set.Row);

    public static SharedSet Read(ref RecordReader reader, NoFormat format)
    {
        var sender = new ShardId((int)reader.Varint());
        var id = new SetId((uint)reader.Varint());
        return new SharedSet(sender, id, new Signature(reader.WholeRow(Signature.Shape).Words));
    }

    public void Write(ref RecordWriter writer, NoFormat format)
    {
        writer.Varint((ulong)Sender.Value);
        writer.Varint(Id.Value);
        writer.WholeRow(Set.Row);
    }
}

/// <summary>
/// Carries the trees of a <see cref="StepSetTable"/> to other shards. A tree names its parts by their ids, which mean
/// something only to its sender. So the parts go first, each just once to each shard, and the receiver notes its own
/// ids for them.
/// </summary>
internal sealed class SetSharing(Arena arena, StepSetTable sets, ShardId self)
{
    // Both by the other shard and the sender's id.
    private readonly WordMap<bool> _sent = new(arena);
    private readonly WordMap<SetId> _received = new(arena);

    public StepSetTable Sets => sets;

    /// <summary>All shards call it between the same two rounds. After that, ids may change.</summary>
    public void Forget()
    {
        if (_sent.Count > 0)
            _sent.Clear();
        if (_received.Count > 0)
            _received.Clear();
    }

    /// <summary>What a shard must be sent next before it can read this set, if anything. It counts as sent.</summary>
    public SharedSet? TakeUnsent(SetId set, ShardId to)
    {
        if (to == self || !StepSetTable.IsTree(sets[set]) || IsSent(set, to))
            return null;

        while (UnsentPartOf(set, to) is { } part)
            set = part;

        _sent.GetOrAdd(KeyOf(to, set), true);
        return new SharedSet(self, set, sets[set]);
    }

    public void Receive(SharedSet shared)
    {
        var own = StepSetTable.IsTree(shared.Set) ? Import(shared.Sender, shared.Set) : sets.Intern(shared.Set);
        _received.GetOrAdd(KeyOf(shared.Sender, shared.Id), own);
    }

    /// <summary>This shard's id for a tree whose parts have all come.</summary>
    public SetId Import(ShardId sender, Signature tree)
    {
        Span<SetId> parts = stackalloc SetId[StepSetTable.Parts];
        var depth = StepSetTable.ReadParts(tree, parts);
        foreach (ref var part in parts)
        {
            if (sender != self && part != SetId.Empty)
                part = _received.Find(KeyOf(sender, part)) ?? throw new UnreachableException("A part has not come.");
        }

        return sets.InternTree(parts, depth);
    }

    private static ulong KeyOf(ShardId shard, SetId set) => ((ulong)shard.Value << 32) | set.Value;

    private bool IsSent(SetId set, ShardId to) => set == SetId.Empty || _sent.Find(KeyOf(to, set)) is not null;

    private SetId? UnsentPartOf(SetId set, ShardId to)
    {
        if (!StepSetTable.IsTree(sets[set]))
            return null;

        Span<SetId> parts = stackalloc SetId[StepSetTable.Parts];
        StepSetTable.ReadParts(sets[set], parts);
        foreach (var part in parts)
        {
            if (!IsSent(part, to))
                return part;
        }

        return null;
    }
}
