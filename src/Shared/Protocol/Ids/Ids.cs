using MessagePack;

namespace GlobalVars.Protocol.Ids;

/// <summary>One of a job's hash partitions, counted from 0.</summary>
internal readonly record struct ShardId(int Value)
{
    public static ShardId First => new(0);

    public override string ToString() => $"{Value}";
}

/// <summary>One of an epoch's <see cref="Teams"/>, counted from 0.</summary>
internal readonly record struct TeamId(int Value)
{
    public override string ToString() => $"{Value}";
}

/// <summary>A state's position in the log of the shard that owns it. It means nothing on another shard.</summary>
internal readonly record struct StateId(uint Value);

/// <summary>A state anywhere in the job: its shard and its <see cref="StateId"/>. See <see cref="Sharding"/>.</summary>
internal readonly record struct GlobalStateId(ulong Value);

/// <summary>A block of a partition: the shard that numbered it, and that number. See <see cref="Sharding"/>.</summary>
internal readonly record struct BlockId(long Value)
{
    /// <summary>The block in which all states start.</summary>
    public static BlockId First => new(0);
}

/// <summary>Names a checkpoint. It holds the epoch, so a stale shard never writes where a current one reads.</summary>
/// <remarks>The keys are part of the stored format.</remarks>
[MessagePackObject]
public sealed record CheckpointId([property: Key(0)] int Epoch, [property: Key(1)] int Number);
