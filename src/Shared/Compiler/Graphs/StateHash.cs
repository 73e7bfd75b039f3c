using System.Runtime.CompilerServices;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// The hash of a state. It is part of the stored format, since it decides which shard owns the state. Each use takes
/// bits of its own, so that the states of one shard still spread over all buckets and tags.
/// <code>
/// hash:  | bucket: 32 bits | shard: 24 bits | tag: 8 bits |
/// </code>
/// </summary>
internal static unsafe class StateHash
{
    /// <summary>2^64 divided by the golden ratio.</summary>
    public const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    private const ulong FinalMultiplier = 0xD6E8FEB86659FD93;
    private const ulong FoldMultiplier = 0xBF58476D1CE4E5B9;
    private const int TagBits = 8;
    private const int ShardBits = 24;
    private const int BucketBits = 32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(Row state)
    {
        var folded = state.Words[0];
        for (var i = 1; i < state.Length; i++)
        {
            folded = (folded ^ (folded >> 29)) * FoldMultiplier;
            folded = (folded ^ (folded >> 32)) + state.Words[i];
        }
        return Of(folded);
    }

    /// <summary>That of a state of one word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ulong word)
    {
        word = (word ^ (word >> 32)) * GoldenRatio;
        word = (word ^ (word >> 32)) * FinalMultiplier;
        return word ^ (word >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte Tag(ulong hash) => (byte)hash;

    /// <summary>A number below <paramref name="shards"/>. Scaling the bits takes the place of a division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Shard(ulong hash, int shards) => (int)((((uint)hash >> TagBits) * (ulong)shards) >> ShardBits);

    /// <summary>A number below <paramref name="buckets"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Bucket(ulong hash, ulong buckets) => ((hash >> (TagBits + ShardBits)) * buckets) >> BucketBits;
}
