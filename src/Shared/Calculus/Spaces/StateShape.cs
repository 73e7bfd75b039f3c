using System.Runtime.CompilerServices;

namespace GlobalVars.Calculus.Spaces;

/// <summary>
/// How long encoded states are. A state is a row of 64-bit words, and unused bits are zero. If its length varies,
/// the low bits of its first word hold that length: 16 of them, or 32 for a signature.
/// </summary>
/// <param name="Bits">Zero if the length varies.</param>
internal readonly record struct StateShape(int Bits, uint LengthMask = ushort.MaxValue)
{
    public const int LengthBits = 16;

    public static StateShape Variable => new(0);

    public static StateShape Signature => new(0, uint.MaxValue);

    public bool IsVariable => Bits == 0;

    public bool IsOneWord => Words == 1;

    /// <summary>Zero if the length varies.</summary>
    public int Words { get; } = (Bits + 63) / 64;

    public static StateShape Fixed(int bits) => new(Math.Max(1, bits));

    public static int CheckedWords(int bytes) =>
        bytes <= Limits.StateWords * 8
            ? (bytes + 7) / 8
            : throw new LimitException($"a state is wider than the limit of {Limits.StateWords / 128} KB");

    public unsafe int WordsOf(ulong* state) => Words != 0 ? Words : (int)(*state & LengthMask);

    public unsafe ulong[] Copy(ulong* state) => new ReadOnlySpan<ulong>(state, WordsOf(state)).ToArray();
}

/// <summary>
/// The hash of a state, and with it the shard that owns the state. Both are part of the stored format.
/// <code>
/// hash:  | bucket: 32 bits | shard: 24 bits | tag: 8 bits |
/// </code>
/// </summary>
internal static unsafe class StateHash
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ulong word)
    {
        word = (word ^ (word >> 32)) * 0x9E3779B97F4A7C15;
        word = (word ^ (word >> 32)) * 0xD6E8FEB86659FD93;
        return word ^ (word >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ulong* state, int words)
    {
        var folded = state[0];
        for (var i = 1; i < words; i++)
        {
            folded = (folded ^ (folded >> 29)) * 0xBF58476D1CE4E5B9;
            folded = (folded ^ (folded >> 32)) + state[i];
        }
        return Of(folded);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Shard(ulong hash, int shards) => (int)((((uint)hash >> 8) * (ulong)shards) >> 24);

    public static int Owner(ReadOnlySpan<ulong> state, int shards)
    {
        fixed (ulong* words = state)
            return Shard(Of(words, state.Length), shards);
    }
}
